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
INSERT INTO "notes" VALUES('result','{"best":{"n":6},"cost":4.666666666666667,"runs":36,"seconds":0.15063605800025925,"failures":20,"tuner":"evoca-race","stopped":"budget","elites":[{"n":6},{"n":10},{"n":2},{"n":14},{"n":15}],"trace":[{"runs":24,"config":{"n":12},"cost":64.0,"seconds":0.09433674000024439},{"runs":32,"config":{"n":10},"cost":36.0,"seconds":0.12462337100021159},{"runs":36,"config":{"n":6},"cost":4.666666666666667,"seconds":0.15063605800025925}],"test_cost":4.0,"test":[{"instance":"","seed":1430087091,"cost":4.0,"error":null},{"instance":"","seed":1630786311,"cost":4.0,"error":null}],"other_tests":[],"order":[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35],"limits":[36,null]}');
INSERT INTO "notes" VALUES('progress','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"n":2}','',846568874,6.0,NULL,1.24093379999976605176e-02,1.91051899999999941215e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"n":18}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',5.76948500008711562259e-03,9.45187999999999584055e-04,'{}');
INSERT INTO "runs" VALUES(3,'{"n":6}','',846568874,6.0,NULL,3.40352600005644490011e-03,6.10339999999999147095e-04,'{}');
INSERT INTO "runs" VALUES(4,'{"n":15}','',846568874,123.0,NULL,1.65085300000100687611e-03,4.46266000000000717662e-04,'{}');
INSERT INTO "runs" VALUES(5,'{"n":14}','',846568874,102.0,NULL,3.34169400002792826853e-03,0.000501248000000001,'{}');
INSERT INTO "runs" VALUES(6,'{"n":20}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',6.27595100002054095966e-03,6.36078999999999464276e-04,'{}');
INSERT INTO "runs" VALUES(7,'{"n":19}','',846568874,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.33825800000886374618e-03,0.000654525999999999,'{}');
INSERT INTO "runs" VALUES(8,'{"n":13}','',846568874,83.0,NULL,1.68905900000027031637e-03,5.28379000000000695336e-04,'{}');
INSERT INTO "runs" VALUES(9,'{"n":10}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.6016590000162977958e-03,5.18624000000000515142e-04,'{}');
INSERT INTO "runs" VALUES(10,'{"n":3}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.00939700005164922913e-03,1.05319330000000020014e-02,'{}');
INSERT INTO "runs" VALUES(11,'{"n":11}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.14933500001279753632e-03,7.7580799999999935923e-04,'{}');
INSERT INTO "runs" VALUES(12,'{"n":9}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',0.00653943400004664,5.6129700000000226634e-04,'{}');
INSERT INTO "runs" VALUES(13,'{"n":4}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.21549399998366425279e-03,6.05402000000001411228e-04,'{}');
INSERT INTO "runs" VALUES(14,'{"n":5}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',6.05918700000529497629e-03,6.17040999999998729386e-04,'{}');
INSERT INTO "runs" VALUES(15,'{"n":8}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',6.22921000001497304765e-03,7.21295999999996273466e-04,'{}');
INSERT INTO "runs" VALUES(16,'{"n":1}','',936405368,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',4.22456100000090373214e-03,7.34285000000001186748e-04,'{}');
INSERT INTO "runs" VALUES(17,'{"n":16}','',493208148,144.0,NULL,2.06030200001805496867e-03,6.06765000000002163726e-04,'{}');
INSERT INTO "runs" VALUES(18,'{"n":12}','',493208148,64.0,NULL,5.06030799999734881566e-03,1.06317420000000065205e-02,'{}');
INSERT INTO "runs" VALUES(19,'{"n":17}','',493208148,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.71243500003492954419e-03,7.57058999999997428442e-04,'{}');
INSERT INTO "runs" VALUES(20,'{"n":2}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',1.91129100005582586163e-03,0.000587827000000006,'{}');
INSERT INTO "runs" VALUES(21,'{"n":18}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',0.00650973899996643,7.44399999999999228972e-04,'{}');
INSERT INTO "runs" VALUES(22,'{"n":6}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.77138299998114234767e-03,8.07995999999998326668e-04,'{}');
INSERT INTO "runs" VALUES(23,'{"n":15}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',2.14413799994872533716e-03,8.21135000000000614406e-04,'{}');
INSERT INTO "runs" VALUES(24,'{"n":14}','',395222144,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',3.26070299990988132776e-03,5.67386000000003054566e-04,'{}');
INSERT INTO "runs" VALUES(25,'{"n":18}','',765074843,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',7.56571399995209503686e-03,1.20311400000000512378e-03,'{}');
INSERT INTO "runs" VALUES(26,'{"n":20}','',765074843,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',3.01217200001246965257e-03,8.47844000000000375116e-04,'{}');
INSERT INTO "runs" VALUES(27,'{"n":19}','',765074843,NULL,'the program ended with exit status 3 (good statuses: 0; see --ok-exit)',5.33778099998016841709e-03,5.97321000000004820318e-04,'{}');
INSERT INTO "runs" VALUES(28,'{"n":10}','',246392913,36.0,NULL,2.29004499999518884578e-03,1.05638009999999976651e-02,'{}');
INSERT INTO "runs" VALUES(29,'{"n":2}','',107467449,4.0,NULL,1.89521699996930692577e-03,4.7368700000000041328e-04,'{}');
INSERT INTO "runs" VALUES(30,'{"n":6}','',107467449,4.0,NULL,3.21804999998676066752e-03,5.73406000000005466876e-04,'{}');
INSERT INTO "runs" VALUES(31,'{"n":15}','',107467449,121.0,NULL,3.54336500004137633368e-03,6.76229000000000413095e-04,'{}');
INSERT INTO "runs" VALUES(32,'{"n":14}','',107467449,100.0,NULL,3.42428700002983532613e-03,6.39404000000003136516e-04,'{}');
INSERT INTO "runs" VALUES(33,'{"n":10}','',343238025,36.0,NULL,3.16607199999907606979e-03,8.94775000000000431121e-04,'{}');
INSERT INTO "runs" VALUES(34,'{"n":6}','',343238025,4.0,NULL,0.00479426100002911,8.9722000000000412534e-04,'{}');
INSERT INTO "runs" VALUES(35,'{"n":2}','',343238025,4.0,NULL,1.0413921000008485862e-02,1.08048309999999869734e-02,'{}');
INSERT INTO "runs" VALUES(36,'{"n":7}','',343238025,9.0,NULL,7.63843300001099123619e-03,8.05822000000011584575e-04,'{}');
INSERT INTO "runs" VALUES(37,'{"n":6}','',1430087091,4.0,NULL,4.91756500002793472958e-03,8.06942999999990528969e-04,'{}');
INSERT INTO "runs" VALUES(38,'{"n":6}','',1630786311,4.0,NULL,3.81840600005034502828e-03,6.97590999999997407599e-04,'{}');
COMMIT;
