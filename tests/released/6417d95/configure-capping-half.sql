PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('tuning','{"tuner":"evoca-race","tuner_options":{},"budget":36,"seed":1,"maximize":false,"deterministic":false,"timeout":null,"space":{"names":["n"],"parameters":{"n":{"type":"integer","low":1,"high":20,"log":false,"when":null}},"forbidden":[]},"initial":[],"test_repeats":2,"time_budget":null,"cutoff":100.0,"cutoff_penalty":10.0,"capping":true,"cutoff_digits":null,"target":{"command":"./timed ''{n}'' ''{cutoff}''","files":["timed (115 bytes, d28a29128638)"],"cost":null,"ok_exit":[0],"switches":{}},"instances":[["",null]],"test_instances":[["",null]]}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('progress','{"best":{"n":4},"cost":1.0,"elites":[{"n":4},{"n":5},{"n":3},{"n":6},{"n":2}],"trace":[{"runs":24,"config":{"n":4},"cost":1.0}]}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"n":2}','',846568874,5.0,NULL,5.0,1.17593429999999984914e-02,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(2,'{"n":18}','',846568874,10.0,NULL,10.0,2.06383000000000260687e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(3,'{"n":6}','',846568874,5.0,NULL,5.0,1.81459600000000165209e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(4,'{"n":15}','',846568874,10.0,NULL,10.0,1.7115400000000044467e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(5,'{"n":14}','',846568874,10.0,NULL,10.0,1.24381689999999989204e-02,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(6,'{"n":20}','',846568874,10.0,NULL,10.0,1.41692300000000048765e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(7,'{"n":19}','',846568874,10.0,NULL,10.0,1.30718900000000026739e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(8,'{"n":13}','',846568874,10.0,NULL,10.0,1.09063800000000488132e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(9,'{"n":10}','',936405368,10.0,NULL,10.0,9.74424000000001511168e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(10,'{"n":3}','',936405368,2.0,NULL,2.0,9.31347999999998510389e-04,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(11,'{"n":11}','',936405368,10.0,NULL,10.0,9.39260999999996792908e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(12,'{"n":9}','',936405368,10.0,NULL,10.0,1.09066730000000056133e-02,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(13,'{"n":4}','',936405368,1.0,NULL,1.0,9.03717000000012204985e-04,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(14,'{"n":5}','',936405368,2.0,NULL,2.0,1.05114800000000174762e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(15,'{"n":8}','',936405368,10.0,NULL,10.0,8.06091999999994368586e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(16,'{"n":1}','',936405368,10.0,NULL,10.0,0.000890498999999989,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(17,'{"n":16}','',493208148,10.0,NULL,10.0,8.01756000000000690342e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(18,'{"n":12}','',493208148,10.0,NULL,10.0,8.87182000000000248185e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(19,'{"n":17}','',493208148,10.0,NULL,10.0,1.08657519999999924165e-02,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(20,'{"n":2}','',395222144,5.0,NULL,5.0,7.37980999999998665828e-04,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(21,'{"n":18}','',395222144,10.0,NULL,10.0,0.000788388000000001,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(22,'{"n":6}','',395222144,5.0,NULL,5.0,1.01843999999999546002e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(23,'{"n":15}','',395222144,10.0,NULL,10.0,0.000908906000000001,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(24,'{"n":14}','',395222144,10.0,NULL,10.0,7.36608999999999181085e-04,'{"cutoff":10.0,"censored":"capped"}');
COMMIT;
