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
INSERT INTO "notes" VALUES('restart of search','{"runs":12}');
INSERT INTO "notes" VALUES('progress','{"best":{"mode":"a","n":9,"x":0.7},"cost":40.0,"elites":[{"mode":"a","n":9,"x":0.7},{"mode":"a","n":14,"x":0.3},{"mode":"a","n":15,"x":0.5},{"mode":"a","n":20,"x":1.0},{"mode":"b","n":3}],"trace":[{"runs":12,"config":{"mode":"a","n":9,"x":0.7},"cost":45.0}]}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":9,"x":0.7}','b',185219101,45.0,NULL,0.0088992529999814,2.28197299999999964059e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":16}','b',185219101,664.0,NULL,5.20426200000656535848e-03,0.000826813,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":20,"x":1.0}','b',185219101,276.0,NULL,3.76417399991169077111e-03,7.18871999999999740371e-04,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":12}','b',185219101,584.0,NULL,2.96388100002786814002e-03,7.45291999999999829618e-04,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":17}','b',185219101,689.0,NULL,0.00320342800000617,1.06327129999999984988e-02,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":1}','b',185219101,529.0,NULL,6.40247899991663871333e-03,6.83369999999999117035e-04,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":8}','b',185219101,536.0,NULL,9.23123799998393224086e-03,0.000795325999999999,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":7}','b',185219101,529.0,NULL,3.77126500006852438673e-03,7.82146000000004393282e-04,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"b","n":6}','b',138161809,524.0,NULL,0.00833220699996673,1.09025069999999987824e-02,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":14,"x":0.3}','b',138161809,120.0,NULL,9.65338799994697183137e-03,9.11349999999998272581e-04,'{}');
INSERT INTO "runs" VALUES(11,'{"mode":"a","n":15,"x":0.5}','b',138161809,141.0,NULL,7.27832500001568405423e-03,8.36908999999996794372e-04,'{}');
INSERT INTO "runs" VALUES(12,'{"mode":"b","n":3}','b',138161809,521.0,NULL,8.54275100004997511859e-03,8.94385000000004481979e-04,'{}');
INSERT INTO "runs" VALUES(13,'{"mode":"a","n":9,"x":0.7}','a',82818219,35.0,NULL,2.16086190000623901141e-02,2.57065200000000052688e-03,'{}');
INSERT INTO "runs" VALUES(14,'{"mode":"a","n":14,"x":0.3}','a',82818219,110.0,NULL,1.00534450000395736424e-02,0.001493968,'{}');
INSERT INTO "runs" VALUES(15,'{"mode":"a","n":15,"x":0.5}','a',82818219,131.0,NULL,8.96762499996839324012e-03,1.33286900000000041455e-03,'{}');
INSERT INTO "runs" VALUES(16,'{"mode":"a","n":20,"x":1.0}','a',82818219,266.0,NULL,1.17908249999345571268e-02,1.13895120000000009408e-02,'{}');
INSERT INTO "runs" VALUES(17,'{"mode":"a","n":6,"x":0.7}','a',82818219,14.0,NULL,7.8406439999980648281e-03,1.27266799999999763448e-03,'{}');
INSERT INTO "runs" VALUES(18,'{"mode":"a","n":7,"x":0.3}','a',82818219,19.0,NULL,8.39803500002744840458e-03,1.23721599999999931629e-03,'{}');
INSERT INTO "runs" VALUES(19,'{"mode":"a","n":12,"x":0.8}','a',82818219,74.0,NULL,8.19095600002128776395e-03,1.11674510000000018483e-02,'{}');
INSERT INTO "runs" VALUES(20,'{"mode":"a","n":16,"x":0.3}','a',82818219,154.0,NULL,9.59580200003529171226e-03,1.21830700000000180516e-03,'{}');
INSERT INTO "runs" VALUES(21,'{"mode":"b","n":9}','b',261150616,545.0,NULL,8.40533600000981095945e-03,1.10742830000000042067e-02,'{}');
INSERT INTO "runs" VALUES(22,'{"mode":"a","n":17,"x":0.0}','b',261150616,189.0,NULL,8.37779500000124244252e-03,1.19480200000000175153e-03,'{}');
COMMIT;
