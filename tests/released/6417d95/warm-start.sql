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
INSERT INTO "notes" VALUES('result','{"best":{"mode":"b","n":4},"cost":3.36,"runs":24,"seconds":0.0006171259998382084,"failures":0,"tuner":"evoca-race","stopped":"budget","elites":[{"mode":"b","n":4},{"mode":"a","n":10},{"mode":"a","n":13},{"mode":"b","n":7},{"mode":"b","n":5}],"trace":[{"runs":0,"config":{"mode":"b","n":4},"cost":3.3666666666666667,"seconds":0.0}],"test_cost":3.3,"test":[{"instance":"","seed":1430087091,"cost":3.6,"error":null},{"instance":"","seed":1630786311,"cost":3.0,"error":null}],"other_tests":[],"order":[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23],"limits":[24,null]}');
INSERT INTO "notes" VALUES('progress','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":13}','',231088747,7.1,NULL,1.80720000003020686563e-04,1.63663999999563714027e-04,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":4}','',231088747,3.1,NULL,3.94889999597580754198e-05,3.87980000002841052264e-05,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":10}','',231088747,4.1,NULL,1.92289999176864512264e-05,1.91579999997415484358e-05,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":5}','',231088747,2.1,NULL,1.7124999999396095518e-05,1.71560000001846901795e-05,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":2}','',231088747,5.1,NULL,1.58430000283260596916e-05,1.59239999995008929545e-05,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":8}','',231088747,3.1,NULL,1.58429999146392219699e-05,1.59039999996224423739e-05,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":7}','',231088747,2.1,NULL,3.81359999437336227856e-05,3.70450000000133172761e-05,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":12}','',231088747,7.1,NULL,1.82769999810261651873e-05,1.80969999998836783561e-05,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"a","n":18}','',963984310,12.2,NULL,1.59639999992577941156e-05,1.60340000006087279871e-05,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":9}','',963984310,3.2,NULL,1.61640000442275777459e-05,1.61549999999621718416e-05,'{}');
INSERT INTO "runs" VALUES(11,'{"mode":"a","n":16}','',963984310,10.2,NULL,1.57639999542880104854e-05,1.58130000000866743903e-05,'{}');
INSERT INTO "runs" VALUES(12,'{"mode":"a","n":4}','',963984310,2.2,NULL,1.62240000918245641514e-05,1.63440000005010688255e-05,'{}');
INSERT INTO "runs" VALUES(13,'{"mode":"a","n":15}','',963984310,9.2,NULL,2.19720000131928827613e-05,2.14419999995385524016e-05,'{}');
INSERT INTO "runs" VALUES(14,'{"mode":"b","n":16}','',963984310,11.2,NULL,1.75459999809390865266e-05,1.74859999999554815985e-05,'{}');
INSERT INTO "runs" VALUES(15,'{"mode":"a","n":11}','',963984310,5.2,NULL,1.58130000045275664888e-05,1.57029999998670177774e-05,'{}');
INSERT INTO "runs" VALUES(16,'{"mode":"a","n":2}','',963984310,4.2,NULL,1.56830000150876e-05,1.57039999999497581484e-05,'{}');
INSERT INTO "runs" VALUES(17,'{"mode":"a","n":14}','',276813991,8.6,NULL,1.52530000150363775901e-05,1.5212000000097702923e-05,'{}');
INSERT INTO "runs" VALUES(18,'{"mode":"b","n":17}','',276813991,12.6,NULL,1.60140000389219494536e-05,1.58829999996612514223e-05,'{}');
INSERT INTO "runs" VALUES(19,'{"mode":"a","n":19}','',276813991,13.6,NULL,1.54829999701178167015e-05,1.54429999996708033904e-05,'{}');
INSERT INTO "runs" VALUES(20,'{"mode":"b","n":20}','',276813991,15.6,NULL,2.26240000529287499375e-05,2.25829999997984032233e-05,'{}');
INSERT INTO "runs" VALUES(21,'{"mode":"b","n":1}','',276813991,6.6,NULL,1.62239999781377264298e-05,1.6203999999575557922e-05,'{}');
INSERT INTO "runs" VALUES(22,'{"mode":"a","n":13}','',830547346,7.6,NULL,1.57330000547517556697e-05,1.5723999999828208729e-05,'{}');
INSERT INTO "runs" VALUES(23,'{"mode":"b","n":4}','',830547346,3.6,NULL,1.77859999439533567056e-05,1.78670000003933182597e-05,'{}');
INSERT INTO "runs" VALUES(24,'{"mode":"a","n":10}','',830547346,4.6,NULL,1.82169999334291787818e-05,1.83079999995783282429e-05,'{}');
INSERT INTO "runs" VALUES(25,'{"mode":"b","n":4}','',1430087091,3.6,NULL,1.45516999964456772431e-04,1.31775999999916848537e-04,'{}');
INSERT INTO "runs" VALUES(26,'{"mode":"b","n":4}','',1630786311,3.0,NULL,3.11369999508315231651e-05,3.12259999999398e-05,'{}');
COMMIT;
