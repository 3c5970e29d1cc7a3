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
INSERT INTO "notes" VALUES('result','{"best":{"n":4},"cost":1.0,"runs":36,"seconds":226.0,"failures":0,"tuner":"evoca-race","stopped":"budget","elites":[{"n":4},{"n":3},{"n":5},{"n":6},{"n":2}],"trace":[{"runs":24,"config":{"n":4},"cost":1.0,"seconds":195.0}],"test_cost":1.0,"test":[{"instance":"","seed":1430087091,"cost":1.0,"error":null},{"instance":"","seed":1630786311,"cost":1.0,"error":null}],"other_tests":[],"order":[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35],"limits":[36,null]}');
INSERT INTO "notes" VALUES('progress','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"n":2}','',846568874,5.0,NULL,5.0,2.34983499999999977114e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(2,'{"n":18}','',846568874,10.0,NULL,10.0,1.31349999999999956373e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(3,'{"n":6}','',846568874,5.0,NULL,5.0,1.43151499999999952394e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(4,'{"n":15}','',846568874,10.0,NULL,10.0,1.43907499999999972939e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(5,'{"n":14}','',846568874,10.0,NULL,10.0,1.05526400000000020185e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(6,'{"n":20}','',846568874,10.0,NULL,10.0,1.26400500000000033662e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(7,'{"n":19}','',846568874,10.0,NULL,10.0,0.011029374,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(8,'{"n":13}','',846568874,10.0,NULL,10.0,0.000791438999999998,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(9,'{"n":10}','',936405368,10.0,NULL,10.0,1.06972500000000053654e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(10,'{"n":3}','',936405368,2.0,NULL,2.0,1.10427799999999326496e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(11,'{"n":11}','',936405368,10.0,NULL,10.0,9.54934000000004501451e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(12,'{"n":9}','',936405368,10.0,NULL,10.0,8.35857000000002348105e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(13,'{"n":4}','',936405368,1.0,NULL,1.0,9.38248000000002635445e-04,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(14,'{"n":5}','',936405368,2.0,NULL,2.0,0.00105272,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(15,'{"n":8}','',936405368,10.0,NULL,10.0,1.13582560000000040711e-02,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(16,'{"n":1}','',936405368,10.0,NULL,10.0,8.62916999999997769155e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(17,'{"n":16}','',493208148,10.0,NULL,10.0,8.63628999999997704062e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(18,'{"n":12}','',493208148,10.0,NULL,10.0,9.16686999999999363453e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(19,'{"n":17}','',493208148,10.0,NULL,10.0,1.16067300000000095394e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(20,'{"n":2}','',395222144,5.0,NULL,5.0,1.23874799999999785082e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(21,'{"n":18}','',395222144,10.0,NULL,10.0,1.11659089999999946996e-02,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(22,'{"n":6}','',395222144,5.0,NULL,5.0,1.17987099999999206501e-03,'{"cutoff":10.0}');
INSERT INTO "runs" VALUES(23,'{"n":15}','',395222144,10.0,NULL,10.0,1.09435100000000729014e-03,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(24,'{"n":14}','',395222144,10.0,NULL,10.0,9.58909999999993378771e-04,'{"cutoff":10.0,"censored":"capped"}');
INSERT INTO "runs" VALUES(25,'{"n":4}','',885980128,1.0,NULL,1.0,1.34518700000001156791e-03,'{"cutoff":100.0}');
INSERT INTO "runs" VALUES(26,'{"n":5}','',885980128,2.0,NULL,2.0,7.95717000000001339898e-04,'{"cutoff":26.2}');
INSERT INTO "runs" VALUES(27,'{"n":3}','',885980128,2.0,NULL,2.0,7.08774999999994825827e-04,'{"cutoff":26.2}');
INSERT INTO "runs" VALUES(28,'{"n":7}','',885980128,10.0,NULL,10.0,9.38107999999993058537e-04,'{"cutoff":10.9}');
INSERT INTO "runs" VALUES(29,'{"n":4}','',537231895,1.0,NULL,1.0,1.19890899999999800407e-03,'{"cutoff":100.0}');
INSERT INTO "runs" VALUES(30,'{"n":5}','',537231895,2.0,NULL,2.0,1.29229799999999728221e-03,'{"cutoff":26.2}');
INSERT INTO "runs" VALUES(31,'{"n":3}','',537231895,2.0,NULL,2.0,1.16733420000000032157e-02,'{"cutoff":26.2}');
INSERT INTO "runs" VALUES(32,'{"n":6}','',537231895,5.0,NULL,5.0,1.51542400000000132553e-03,'{"cutoff":26.2}');
INSERT INTO "runs" VALUES(33,'{"n":4}','',395034802,1.0,NULL,1.0,1.19639819999999980071e-02,'{"cutoff":100.0}');
INSERT INTO "runs" VALUES(34,'{"n":5}','',395034802,2.0,NULL,2.0,1.64514300000000168733e-03,'{"cutoff":17.2}');
INSERT INTO "runs" VALUES(35,'{"n":4}','',776864094,1.0,NULL,1.0,1.67480300000000248417e-03,'{"cutoff":100.0}');
INSERT INTO "runs" VALUES(36,'{"n":5}','',776864094,2.0,NULL,2.0,1.21374800000000060418e-03,'{"cutoff":17.2}');
INSERT INTO "runs" VALUES(37,'{"n":4}','',1430087091,1.0,NULL,1.0,1.18069550000000078604e-02,'{"cutoff":100.0}');
INSERT INTO "runs" VALUES(38,'{"n":4}','',1630786311,1.0,NULL,1.0,1.71393400000000029059e-03,'{"cutoff":100.0}');
COMMIT;
