PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('tuning','{"tuner":"evoca-race","tuner_options":{},"budget":36,"seed":1,"maximize":false,"deterministic":false,"timeout":null,"space":{"names":["n"],"parameters":{"n":{"type":"integer","low":1,"high":20,"log":false,"when":null}},"forbidden":[]},"initial":[],"test_repeats":2,"time_budget":null,"target":{"command":"./flaky ''{n}'' ''{seed}''","files":["flaky (116 bytes, 0bbaf045eed7)"],"cost":null,"ok_exit":[0],"switches":{}},"instances":[["",null]],"test_instances":[["",null]]}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"n":2}','',846568874,6.0,NULL,9.00744499995198566466e-03,3.07612700000000054839e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"n":18}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',3.9350190000959628378e-03,9.52099999999999127564e-04,'{}');
INSERT INTO "runs" VALUES(3,'{"n":6}','',846568874,6.0,NULL,5.85422200003904436016e-03,6.93274000000000667487e-04,'{}');
INSERT INTO "runs" VALUES(4,'{"n":15}','',846568874,123.0,NULL,3.06078500000239728251e-03,6.09729999999999300319e-04,'{}');
INSERT INTO "runs" VALUES(5,'{"n":14}','',846568874,102.0,NULL,1.79789100002381019294e-03,5.6097700000000069731e-04,'{}');
INSERT INTO "runs" VALUES(6,'{"n":20}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.54269099994053249247e-03,0.000574947000000001,'{}');
INSERT INTO "runs" VALUES(7,'{"n":19}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.80105599997659737709e-03,5.6105799999999969585e-04,'{}');
INSERT INTO "runs" VALUES(8,'{"n":13}','',846568874,83.0,NULL,2.14136399995368265081e-03,5.63651000000000082512e-04,'{}');
INSERT INTO "runs" VALUES(9,'{"n":10}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.09034800002427800791e-03,6.21226000000000763701e-04,'{}');
INSERT INTO "runs" VALUES(10,'{"n":3}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',0.00175131200001033,1.05537759999999990884e-02,'{}');
INSERT INTO "runs" VALUES(11,'{"n":11}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',0.00238298500005385,6.50608999999996440166e-04,'{}');
INSERT INTO "runs" VALUES(12,'{"n":9}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.8889089999211137183e-03,7.61353999999998809489e-04,'{}');
INSERT INTO "runs" VALUES(13,'{"n":4}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.93788999990829324815e-03,0.000532926000000003,'{}');
INSERT INTO "runs" VALUES(14,'{"n":5}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.95993299996644054772e-03,4.84633000000005143004e-04,'{}');
INSERT INTO "runs" VALUES(15,'{"n":8}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.83203200003845267929e-03,5.26094000000004724526e-04,'{}');
INSERT INTO "runs" VALUES(16,'{"n":1}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.78708499993263103533e-03,4.10724000000001199239e-04,'{}');
INSERT INTO "runs" VALUES(17,'{"n":16}','',493208148,144.0,NULL,1.63537900004939729114e-03,4.09890999999995564451e-04,'{}');
INSERT INTO "runs" VALUES(18,'{"n":12}','',493208148,64.0,NULL,1.72383099993567157071e-03,5.49118999999993750993e-04,'{}');
INSERT INTO "runs" VALUES(19,'{"n":17}','',493208148,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.45099399992432154249e-03,1.04072679999999972988e-02,'{}');
INSERT INTO "runs" VALUES(20,'{"n":2}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.62619499997163075022e-03,3.7955500000000363947e-04,'{}');
COMMIT;
