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
INSERT INTO "notes" VALUES('result','{"best":{"mode":"a","n":9,"x":0.7},"cost":40.0,"runs":36,"seconds":0.3050606150004569,"failures":0,"tuner":"evoca-race","stopped":"budget","elites":[{"mode":"a","n":9,"x":0.7},{"mode":"a","n":14,"x":0.3},{"mode":"a","n":15,"x":0.5},{"mode":"a","n":20,"x":1.0},{"mode":"b","n":3}],"trace":[{"runs":12,"config":{"mode":"a","n":9,"x":0.7},"cost":45.0,"seconds":0.11226606399986849}],"test_cost":125.0,"test":[{"instance":"test:c","seed":1630786311,"cost":125.0,"error":null}],"other_tests":[],"order":[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35],"limits":[36,null]}');
INSERT INTO "notes" VALUES('progress','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":9,"x":0.7}','b',185219101,45.0,NULL,2.85197669999206482316e-02,5.84973500000000173892e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":16}','b',185219101,664.0,NULL,7.2817609999447086011e-03,1.13876900000000128021e-03,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":20,"x":1.0}','b',185219101,276.0,NULL,1.17045670000379686825e-02,1.16573800000000296628e-03,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":12}','b',185219101,584.0,NULL,8.71211399999083369038e-03,1.07870800000000113816e-03,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":17}','b',185219101,689.0,NULL,6.77316199994493217673e-03,1.08486660000000033343e-02,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":1}','b',185219101,529.0,NULL,8.9761579999958485132e-03,1.05274000000000339527e-03,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":8}','b',185219101,536.0,NULL,6.30317100001320795854e-03,9.27954000000001666403e-04,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":7}','b',185219101,529.0,NULL,8.57224599997152836294e-03,8.30509000000000108254e-04,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"b","n":6}','b',138161809,524.0,NULL,0.00526955899999848,1.08365480000000014015e-02,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":14,"x":0.3}','b',138161809,120.0,NULL,5.79368100000010599615e-03,7.89969000000001475569e-04,'{}');
INSERT INTO "runs" VALUES(11,'{"mode":"a","n":15,"x":0.5}','b',138161809,141.0,NULL,6.18823000002066692104e-03,7.56027999999998867597e-04,'{}');
INSERT INTO "runs" VALUES(12,'{"mode":"b","n":3}','b',138161809,521.0,NULL,8.17164800002956326352e-03,6.79995000000002680629e-04,'{}');
INSERT INTO "runs" VALUES(13,'{"mode":"a","n":9,"x":0.7}','a',82818219,35.0,NULL,0.00887428499993348,0.002103618,'{}');
INSERT INTO "runs" VALUES(14,'{"mode":"a","n":14,"x":0.3}','a',82818219,110.0,NULL,6.63306299998112081084e-03,8.47343999999999875072e-04,'{}');
INSERT INTO "runs" VALUES(15,'{"mode":"a","n":15,"x":0.5}','a',82818219,131.0,NULL,0.0074591350000901,8.25891999999999078252e-04,'{}');
INSERT INTO "runs" VALUES(16,'{"mode":"a","n":20,"x":1.0}','a',82818219,266.0,NULL,7.73552800001198193058e-03,8.58340000000000838409e-04,'{}');
INSERT INTO "runs" VALUES(17,'{"mode":"a","n":6,"x":0.7}','a',82818219,14.0,NULL,7.65369600003396044485e-03,0.010882357,'{}');
INSERT INTO "runs" VALUES(18,'{"mode":"a","n":7,"x":0.3}','a',82818219,19.0,NULL,7.94332700002087221946e-03,8.44850000000001155608e-04,'{}');
INSERT INTO "runs" VALUES(19,'{"mode":"a","n":12,"x":0.8}','a',82818219,74.0,NULL,8.27840700003434903919e-03,9.0254500000000112414e-04,'{}');
INSERT INTO "runs" VALUES(20,'{"mode":"a","n":16,"x":0.3}','a',82818219,154.0,NULL,7.76526200002081168349e-03,8.48184999999997829567e-04,'{}');
INSERT INTO "runs" VALUES(21,'{"mode":"b","n":9}','b',261150616,545.0,NULL,7.56742700002632773248e-03,1.08001140000000064866e-02,'{}');
INSERT INTO "runs" VALUES(22,'{"mode":"a","n":17,"x":0.0}','b',261150616,189.0,NULL,7.62573300005442433757e-03,0.000773803999999996,'{}');
INSERT INTO "runs" VALUES(23,'{"mode":"a","n":20,"x":0.8}','b',261150616,276.0,NULL,8.14022099996236647712e-03,7.76348000000003091169e-04,'{}');
INSERT INTO "runs" VALUES(24,'{"mode":"b","n":18}','b',261150616,716.0,NULL,0.00804237500005911,7.65211000000001750898e-04,'{}');
INSERT INTO "runs" VALUES(25,'{"mode":"b","n":2}','b',261150616,524.0,NULL,7.94561100008195353439e-03,1.07592119999999971668e-02,'{}');
INSERT INTO "runs" VALUES(26,'{"mode":"b","n":3}','b',261150616,521.0,NULL,7.76793599993652605917e-03,7.97900000000004161471e-04,'{}');
INSERT INTO "runs" VALUES(27,'{"mode":"b","n":4}','b',261150616,520.0,NULL,1.17087240000728343147e-02,7.64080000000000314486e-04,'{}');
INSERT INTO "runs" VALUES(28,'{"mode":"a","n":15,"x":0.6}','b',261150616,141.0,NULL,0.00762718600003609,9.94552999999995246405e-04,'{}');
INSERT INTO "runs" VALUES(29,'{"mode":"b","n":19}','a',275809342,735.0,NULL,7.33010199996897426899e-03,1.08423270000000057655e-02,'{}');
INSERT INTO "runs" VALUES(30,'{"mode":"b","n":10}','a',275809342,546.0,NULL,8.84451100000660517252e-03,0.000919410999999995,'{}');
INSERT INTO "runs" VALUES(31,'{"mode":"b","n":13}','a',275809342,591.0,NULL,8.3008610000661064987e-03,9.13693000000007082839e-04,'{}');
INSERT INTO "runs" VALUES(32,'{"mode":"a","n":11,"x":0.6}','a',275809342,59.0,NULL,7.22027900008015421917e-03,0.00089570600000001,'{}');
INSERT INTO "runs" VALUES(33,'{"mode":"a","n":5,"x":0.9}','a',275809342,11.0,NULL,7.36909099998683814192e-03,1.08271340000000021452e-02,'{}');
INSERT INTO "runs" VALUES(34,'{"mode":"a","n":1,"x":0.2}','a',275809342,19.0,NULL,9.21772900005635165143e-03,8.15335999999999838649e-04,'{}');
INSERT INTO "runs" VALUES(35,'{"mode":"b","n":14}','a',275809342,610.0,NULL,7.87337300005219731247e-03,7.78051000000001824474e-04,'{}');
INSERT INTO "runs" VALUES(36,'{"mode":"b","n":8}','a',275809342,526.0,NULL,7.870689000014863268e-03,0.000749716999999997,'{}');
INSERT INTO "runs" VALUES(37,'{"mode":"a","n":9,"x":0.7}','test:c',1630786311,125.0,NULL,9.71123399995121872052e-03,1.09128309999999978385e-02,'{}');
COMMIT;
