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
INSERT INTO "notes" VALUES('result','{"best":{"mode":"a","n":5,"x":0.8},"cost":14.333333333333334,"runs":36,"seconds":0.560707764000199,"failures":0,"tuner":"evoca-race","stopped":"budget","elites":[{"mode":"a","n":5,"x":0.8},{"mode":"a","n":3,"x":0.5},{"mode":"a","n":4,"x":1.0},{"mode":"a","n":1,"x":0.3},{"mode":"a","n":2,"x":0.0}],"trace":[{"runs":24,"config":{"mode":"a","n":9,"x":0.7},"cost":40.0,"seconds":0.40986517499993624},{"runs":32,"config":{"mode":"a","n":5,"x":0.8},"cost":16.0,"seconds":0.5017631590001201}],"test_cost":101.0,"test":[{"instance":"test:c","seed":1630786311,"cost":101.0,"error":null}],"other_tests":[],"order":[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35],"limits":[36,null]}');
INSERT INTO "notes" VALUES('progress','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"mode":"a","n":9,"x":0.7}','a',819403022,35.0,NULL,3.71756870000581329804e-02,0.007468423,'{}');
INSERT INTO "runs" VALUES(2,'{"mode":"b","n":16}','a',819403022,654.0,NULL,1.67052859999330394202e-02,1.51115400000000066338e-03,'{}');
INSERT INTO "runs" VALUES(3,'{"mode":"a","n":20,"x":1.0}','a',819403022,266.0,NULL,1.97527409999338487978e-02,1.14080509999999989145e-02,'{}');
INSERT INTO "runs" VALUES(4,'{"mode":"b","n":12}','a',819403022,574.0,NULL,1.16448480000599374761e-02,1.15316999999999503234e-03,'{}');
INSERT INTO "runs" VALUES(5,'{"mode":"b","n":17}','a',819403022,679.0,NULL,2.7529250000043248292e-02,1.13272599999999987185e-02,'{}');
INSERT INTO "runs" VALUES(6,'{"mode":"b","n":1}','a',819403022,519.0,NULL,1.90312550000726332655e-02,1.25759599999999971409e-03,'{}');
INSERT INTO "runs" VALUES(7,'{"mode":"b","n":8}','a',819403022,526.0,NULL,2.02096569998957420466e-02,1.30873299999999942455e-03,'{}');
INSERT INTO "runs" VALUES(8,'{"mode":"b","n":7}','a',819403022,519.0,NULL,1.25833179999972344376e-02,1.11242369999999951568e-02,'{}');
INSERT INTO "runs" VALUES(9,'{"mode":"b","n":6}','b',185219101,524.0,NULL,1.12990430000081687467e-02,0.000943157,'{}');
INSERT INTO "runs" VALUES(10,'{"mode":"a","n":14,"x":0.3}','b',185219101,120.0,NULL,1.56271769999420939711e-02,1.09737530000000027552e-02,'{}');
INSERT INTO "runs" VALUES(11,'{"mode":"a","n":15,"x":0.5}','b',185219101,141.0,NULL,1.61153949999288670369e-02,1.09978500000000589675e-03,'{}');
INSERT INTO "runs" VALUES(12,'{"mode":"b","n":3}','b',185219101,521.0,NULL,1.9388266999953884806e-02,1.10756700000000096739e-02,'{}');
INSERT INTO "runs" VALUES(13,'{"mode":"a","n":3,"x":0.5}','b',185219101,21.0,NULL,1.58398249999436302459e-02,9.64348000000003757747e-04,'{}');
INSERT INTO "runs" VALUES(14,'{"mode":"a","n":17,"x":0.3}','b',185219101,189.0,NULL,1.36104199999635966378e-02,1.16688099999999461697e-03,'{}');
INSERT INTO "runs" VALUES(15,'{"mode":"a","n":19,"x":0.8}','b',185219101,245.0,NULL,1.68645339999784482643e-02,1.11555539999999842049e-02,'{}');
INSERT INTO "runs" VALUES(16,'{"mode":"a","n":14,"x":0.6}','b',185219101,120.0,NULL,7.3749199999610937084e-03,7.79752999999994145241e-04,'{}');
INSERT INTO "runs" VALUES(17,'{"mode":"a","n":19,"x":0.2}','a',830547346,235.0,NULL,1.56606479999936709646e-02,8.91469000000005840078e-04,'{}');
INSERT INTO "runs" VALUES(18,'{"mode":"a","n":1,"x":0.3}','a',830547346,19.0,NULL,1.49304190000520975445e-02,9.41113999999992900669e-04,'{}');
INSERT INTO "runs" VALUES(19,'{"mode":"a","n":10,"x":0.1}','a',830547346,46.0,NULL,1.63166759999739952036e-02,1.10054550000000112008e-02,'{}');
INSERT INTO "runs" VALUES(20,'{"mode":"b","n":11}','a',830547346,559.0,NULL,2.0448479000037877995e-02,9.61955000000000448601e-04,'{}');
INSERT INTO "runs" VALUES(21,'{"mode":"b","n":13}','a',830547346,591.0,NULL,1.50441179999916130327e-02,9.2593200000000430716e-04,'{}');
INSERT INTO "runs" VALUES(22,'{"mode":"b","n":4}','a',830547346,510.0,NULL,1.50655000001052030711e-02,0.000996291999999982,'{}');
INSERT INTO "runs" VALUES(23,'{"mode":"a","n":5,"x":0.8}','a',830547346,11.0,NULL,1.59383720000505491043e-02,1.09350849999999832906e-02,'{}');
INSERT INTO "runs" VALUES(24,'{"mode":"a","n":9,"x":0.7}','b',138161809,45.0,NULL,1.57093400000576366437e-02,1.07328099999998149982e-03,'{}');
INSERT INTO "runs" VALUES(25,'{"mode":"a","n":3,"x":0.5}','b',985556762,21.0,NULL,1.31820809999680932378e-02,1.15140799999999265956e-03,'{}');
INSERT INTO "runs" VALUES(26,'{"mode":"a","n":5,"x":0.8}','b',985556762,21.0,NULL,7.55140299997947295196e-03,1.07904790000000194716e-02,'{}');
INSERT INTO "runs" VALUES(27,'{"mode":"a","n":1,"x":0.3}','b',985556762,29.0,NULL,1.21436520000770542537e-02,8.20073000000004492804e-04,'{}');
INSERT INTO "runs" VALUES(28,'{"mode":"b","n":2}','a',985556762,514.0,NULL,7.74035400002048845635e-03,8.72920999999998725726e-04,'{}');
INSERT INTO "runs" VALUES(29,'{"mode":"b","n":5}','a',985556762,511.0,NULL,1.5735790000007909839e-02,1.10594790000000109397e-02,'{}');
INSERT INTO "runs" VALUES(30,'{"mode":"a","n":4,"x":1.0}','a',985556762,10.0,NULL,0.00937248900004306,9.67684999999995909547e-04,'{}');
INSERT INTO "runs" VALUES(31,'{"mode":"a","n":2,"x":0.0}','a',985556762,14.0,NULL,1.4139949000082197017e-02,9.64979000000004694115e-04,'{}');
INSERT INTO "runs" VALUES(32,'{"mode":"a","n":8,"x":0.4}','a',985556762,26.0,NULL,1.20322660000056202989e-02,1.09534520000000024086e-02,'{}');
INSERT INTO "runs" VALUES(33,'{"mode":"a","n":5,"x":0.8}','a',643162687,11.0,NULL,2.0144626000046628178e-02,1.36325000000001028688e-03,'{}');
INSERT INTO "runs" VALUES(34,'{"mode":"a","n":4,"x":1.0}','a',643162687,10.0,NULL,1.35562490000893376418e-02,1.10203019999999818345e-02,'{}');
INSERT INTO "runs" VALUES(35,'{"mode":"a","n":3,"x":0.5}','a',643162687,11.0,NULL,0.00967196499993861,0.000831128999999986,'{}');
INSERT INTO "runs" VALUES(36,'{"mode":"b","n":9}','a',643162687,535.0,NULL,1.55717650000042340252e-02,1.10606420000000094105e-02,'{}');
INSERT INTO "runs" VALUES(37,'{"mode":"a","n":5,"x":0.8}','test:c',1630786311,101.0,NULL,1.47117730000445590121e-02,1.12634610000000023877e-02,'{}');
COMMIT;
