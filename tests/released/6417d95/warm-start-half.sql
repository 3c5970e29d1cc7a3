PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('tuning','{"tuner":"evoca-race","tuner_options":{},"budget":24,"seed":1,"maximize":false,"deterministic":false,"timeout":null,"space":{"names":["mode","n"],"parameters":{"mode":{"type":"categorical","values":["a","b"],"when":null},"n":{"type":"integer","low":1,"high":20,"log":false,"when":null}},"forbidden":[]},"initial":[],"test_repeats":2,"time_budget":null,"target":"target (code 9410826fb8d1)","instances":[["",null]],"test_instances":[["",null]],"warm_start":["earlier"]}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('warm start','{"elites":[{"mode":"a","n":13},{"mode":"b","n":4}],"runs":[[{"mode":"a","n":13},"",280903890,7.1,false],[{"mode":"a","n":13},"",117365849,7.6,false],[{"mode":"a","n":13},"",320502424,7.4,false],[{"mode":"a","n":13},"",444329031,7.6,false],[{"mode":"a","n":13},"",874268231,7.4,false],[{"mode":"b","n":4},"",280903890,3.1,false],[{"mode":"b","n":4},"",117365849,3.6,false],[{"mode":"b","n":4},"",320502424,3.4,false]]}');
INSERT INTO "notes" VALUES('progress','{"best":{"mode":"b","n":4},"cost":3.3,"elites":[{"mode":"b","n":4},{"mode":"a","n":13}],"trace":[{"runs":0,"config":{"mode":"b","n":4},"cost":3.3666666666666667}]}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":13}','',231088747,7.1,NULL,2.15301000025647226721e-04,1.93068000000629069745e-04,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":4}','',231088747,3.1,NULL,2.11144999980206193868e-04,1.97684999999836463757e-04,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":10}','',231088747,4.1,NULL,4.30439999945519957691e-05,4.29639999994790855453e-05,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":5}','',231088747,2.1,NULL,2.19930000184831442311e-05,2.20420000003329619175e-05,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":2}','',231088747,5.1,NULL,1.74360000073647825047e-05,1.7466000000077031018e-05,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":8}','',231088747,3.1,NULL,1.91389999599778093397e-05,1.92380000001435291778e-05,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":7}','',231088747,2.1,NULL,1.82070000391831854358e-05,1.85880000005411716301e-05,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":12}','',231088747,7.1,NULL,2.31750000239117071032e-05,2.34649999999447800291e-05,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"a","n":18}','',963984310,12.2,NULL,1.76170000258935033343e-05,1.81970000001641096787e-05,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":9}','',963984310,3.2,NULL,1.78159999677518499083e-05,1.79670000006737495823e-05,'{}');
COMMIT;
