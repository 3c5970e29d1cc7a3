PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('tuning','{"tuner":"evoca-race","tuner_options":{},"budget":36,"seed":1,"maximize":false,"deterministic":false,"timeout":null,"space":{"names":["mode","n","x"],"parameters":{"mode":{"type":"categorical","values":["a","b"],"when":null},"n":{"type":"integer","low":1,"high":20,"log":false,"when":null},"x":{"type":"real","low":0.0,"high":1.0,"log":false,"when":"mode == \"a\"","digits":4}},"forbidden":[]},"initial":[],"test_repeats":1,"time_budget":null,"target":{"runner":"target-runner (114 bytes, cd37f0512aea)","launcher":null,"cmdline":"{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}","switches":{"mode":"--","n":"-n ","x":"-x "}},"instances":[["a",["a (2 bytes, 4a44dc153642)"]],["b",["b (2 bytes, f5ca38f748a1)"]]],"test_instances":[["test:c",["c (3 bytes, ad5736686512)"]]]}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":9,"x":0.7}','a',819403022,35.0,NULL,3.34127849999958925764e-02,0.007433597,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":16}','a',819403022,654.0,NULL,1.10621139999693696154e-02,1.20003000000000123459e-03,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":20,"x":1.0}','a',819403022,266.0,NULL,8.15556399993511149659e-03,0.011009345,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":12}','a',819403022,574.0,NULL,1.7630616000019472267e-02,1.34335299999999852049e-03,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":17}','a',819403022,679.0,NULL,1.82271649999847795697e-02,1.12132100000000012318e-02,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":1}','a',819403022,519.0,NULL,1.84960970000247471034e-02,1.2725380000000036107e-03,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":8}','a',819403022,526.0,NULL,1.50827659999777097254e-02,1.35417999999999649762e-03,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":7}','a',819403022,519.0,NULL,1.49705290000383683945e-02,1.10881139999999961398e-02,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"b","n":6}','b',185219101,524.0,NULL,7.67297400000188645208e-03,9.6473899999999224164e-04,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":14,"x":0.3}','b',185219101,120.0,NULL,8.51938599998902645893e-03,0.000864279999999995,'{}');
INSERT INTO "runs" VALUES(11,'{"mode":"a","n":15,"x":0.5}','b',185219101,141.0,NULL,9.27938999996058555552e-03,1.0699460000000021731e-03,'{}');
INSERT INTO "runs" VALUES(12,'{"mode":"b","n":3}','b',185219101,521.0,NULL,0.00926827399996455,1.09973580000000126233e-02,'{}');
INSERT INTO "runs" VALUES(13,'{"mode":"a","n":3,"x":0.5}','b',185219101,21.0,NULL,9.18668300005265336949e-03,1.15601399999999687739e-03,'{}');
INSERT INTO "runs" VALUES(14,'{"mode":"a","n":17,"x":0.3}','b',185219101,189.0,NULL,1.1560972999973273545e-02,1.16940400000001276659e-03,'{}');
INSERT INTO "runs" VALUES(15,'{"mode":"a","n":19,"x":0.8}','b',185219101,245.0,NULL,1.58466450000105396611e-02,1.11585270000000152945e-02,'{}');
INSERT INTO "runs" VALUES(16,'{"mode":"a","n":14,"x":0.6}','b',185219101,120.0,NULL,1.2508375999914278509e-02,1.28055000000000529514e-03,'{}');
INSERT INTO "runs" VALUES(17,'{"mode":"a","n":19,"x":0.2}','a',830547346,235.0,NULL,1.68164010000282360124e-02,2.13347089999999933729e-02,'{}');
INSERT INTO "runs" VALUES(18,'{"mode":"a","n":1,"x":0.3}','a',830547346,19.0,NULL,9.45316000002094369847e-03,9.59741999999985662128e-04,'{}');
INSERT INTO "runs" VALUES(19,'{"mode":"a","n":10,"x":0.1}','a',830547346,46.0,NULL,1.82390100000020538573e-02,1.11224350000000277161e-02,'{}');
INSERT INTO "runs" VALUES(20,'{"mode":"b","n":11}','a',830547346,559.0,NULL,1.57303859999728956609e-02,9.62234000000006250985e-04,'{}');
COMMIT;
