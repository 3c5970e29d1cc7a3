PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('solve','{"code":"75df2a4da71c4a7ae02ca30e5d6c2f036eec547f5888da627810dc78d11e70bb","bounds":[[0.0,1.0]],"integer variables":[false],"kinds of variables":null,"tolerance":null,"directions":[false,false],"program":null,"noise":null,"occupied_box":"nearest","crossover_rate":0.9,"crossover_index":15,"mutation_rate":null,"mutation_index":20,"algorithm":"gde","seed":1,"pop_size":6,"n_obj":2,"initial":null}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('about','{"problem":"straight","algorithm":"gde","objectives":["f1","f2"],"maximize":[false,false],"variables":["x1"],"integer":[false],"categories":{},"box":{"ideal":[0.0,0.0],"nadir":[1.0,30.0],"source":"nominal"},"budget":18,"dear":true,"command":"epstune solve models.py:straight -a gde --pop-size 6 --evaluations 18 --size 5 -j 1 --out solve-vectorised-half --json"}');
INSERT INTO "notes" VALUES('starts','[{"revision":1}]');
INSERT INTO "notes" VALUES('fronts','[]');
INSERT INTO "notes" VALUES('outcome','{"goal":{"budget":18,"size":5,"patience":null},"result":{"F":[[0.18432394602099023,24.470281619370294],[0.557902193045949,13.26293420862153],[0.014657301695445518,29.560280949136633],[0.9795533022927344,0.6134009312179671],[0.9302270284023123,2.09318914793063],[0.31186621194573927,20.644013641627822]],"divisions":[4.0,4.0],"absolute_epsilon":[0.24122400014932222,7.2367200044796665],"X":[[0.18432394602099023],[0.557902193045949],[0.014657301695445518],[0.9795533022927344],[0.9302270284023123],[0.31186621194573927]],"history":{"divisions":[[null,null],[4.0,4.0],[null,null]],"boxes":[null,6.0,null],"fitness":[null,0.0,null]},"evaluations":12,"invalid":0,"seconds":0.11151559400002498,"size":5,"stopped":"interrupted","failures":{},"first_failure":null,"repeats":0},"summary":{"problem":"straight","n_obj":2,"objectives":["f1","f2"],"maximize":[false,false],"algorithm":"gde","seed":1,"hypervolume":0.4816941851530683,"box":{"ideal":[0.0,0.0],"nadir":[1.0,30.0],"source":"nominal"},"size":6,"lowest":[0.014657301695445518,0.6134009312179671],"highest":[0.9795533022927344,29.560280949136633],"feasible":true,"evaluations":12,"stopped":"interrupted","invalid":0,"failures":{},"first_failure":null,"repeats":0,"seconds":0.11151559400002498,"divisions":[4.0,4.0],"epsilon":[0.25,0.25],"absolute_epsilon":[0.24122400014932222,7.2367200044796665],"archive_epsilon":[0.13,5.5],"archive_size":5,"notes":[]}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"x":[0.31186621194573927]}','1',0,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.31186621194573927,20.644013641627822]}');
INSERT INTO "runs" VALUES(2,'{"x":[0.02567608527090859]}','1',1,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.02567608527090859,29.229717441872744]}');
INSERT INTO "runs" VALUES(3,'{"x":[0.9302270284023123]}','1',2,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.9302270284023123,2.09318914793063]}');
INSERT INTO "runs" VALUES(4,'{"x":[0.15048132893400756]}','1',3,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.15048132893400756,25.485560131979774]}');
INSERT INTO "runs" VALUES(5,'{"x":[0.557902193045949]}','1',4,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.557902193045949,13.26293420862153]}');
INSERT INTO "runs" VALUES(6,'{"x":[0.18432394602099023]}','1',5,0.0,NULL,6.99944999951185309328e-05,6.99944999951185309328e-05,'{"f":[0.18432394602099023,24.470281619370294]}');
INSERT INTO "runs" VALUES(7,'{"x":[0.05050876084997746]}','1',6,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.05050876084997746,28.484737174500676]}');
INSERT INTO "runs" VALUES(8,'{"x":[0.014657301695445518]}','1',7,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.014657301695445518,29.560280949136633]}');
INSERT INTO "runs" VALUES(9,'{"x":[0.5839553374425935]}','1',8,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.5839553374425935,12.481339876722195]}');
INSERT INTO "runs" VALUES(10,'{"x":[0.6053563158125082]}','1',9,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.6053563158125082,11.839310525624754]}');
INSERT INTO "runs" VALUES(11,'{"x":[0.41695697807269294]}','1',10,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.41695697807269294,17.491290657819214]}');
INSERT INTO "runs" VALUES(12,'{"x":[0.9795533022927344]}','1',11,0.0,NULL,2.98261666671351122204e-05,2.98261666671351122204e-05,'{"f":[0.9795533022927344,0.6134009312179671]}');
COMMIT;
