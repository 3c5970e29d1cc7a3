PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('solve','{"code":"2020cba52b9282f993023adc9633e3ede587f9204a1f824fffc5cfa2818e5815","bounds":[[0.0,1.0],[0.0,1.0]],"integer variables":[false,false],"kinds of variables":null,"tolerance":null,"directions":[false,false],"program":null,"noise":null,"occupied_box":"nearest","crossover_rate":0.9,"crossover_index":15,"mutation_rate":null,"mutation_index":20,"algorithm":"gde","seed":1,"pop_size":6,"n_obj":2,"initial":"Initial (content d5551fb4b2fa)"}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('about','{"problem":"slow","algorithm":"gde","objectives":["f1","f2"],"maximize":[false,false],"variables":["x1","x2"],"integer":[false,false],"categories":{},"box":null,"budget":18,"dear":true,"command":"epstune solve models.py:slow -a gde --pop-size 6 --evaluations 18 --size 5 --initial start.csv -j 1 --out solve-initial-half --json"}');
INSERT INTO "notes" VALUES('starts','[{"revision":1}]');
INSERT INTO "notes" VALUES('fronts','[]');
INSERT INTO "notes" VALUES('outcome','{"goal":{"budget":18,"size":5,"patience":null},"result":{"F":[[0.5,0.25],[1.0,0.0],[0.31186621194573927,0.4992041955328148],[0.7863344595716725,0.19613429210053684],[0.25,0.7122614012612675],[0.9302270284023123,0.1553495964995793]],"divisions":[4.0,4.0],"absolute_epsilon":[0.1875,0.17806535031531687],"X":[[0.5,0.0],[1.0,0.0],[0.31186621194573927,0.02567608527090859],[0.7863344595716725,0.15048132893400756],[0.25,0.1497614012612675],[0.9302270284023123,0.15048132893400756]],"history":{"divisions":[[null,null],[4.0,4.0]],"boxes":[null,6.0],"fitness":[null,0.0]},"evaluations":8,"invalid":0,"seconds":0.19142268400003104,"size":5,"stopped":"interrupted","failures":{},"first_failure":null,"repeats":0},"summary":{"problem":"slow","n_obj":2,"objectives":["f1","f2"],"maximize":[false,false],"algorithm":"gde","seed":1,"hypervolume":0.6153528190549521,"box":{"ideal":[0.25,0.0],"nadir":[1.0,0.7122614012612675],"source":"own"},"size":6,"lowest":[0.25,0.0],"highest":[1.0,0.7122614012612675],"feasible":true,"evaluations":8,"stopped":"interrupted","invalid":0,"failures":{},"first_failure":null,"repeats":0,"seconds":0.19142268400003104,"divisions":[4.0,4.0],"epsilon":[0.25,0.25],"absolute_epsilon":[0.1875,0.17806535031531687],"archive_epsilon":[0.07,0.066],"archive_size":5,"notes":["The \u03b5 is uncertain: 7 nondominated points are few for a size of 5, so a run that finds more will keep more with this \u03b5. They support a size of about 3."]}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"x":[0.31186621194573927,0.02567608527090859]}','1',0,0.0,NULL,2.57691299998441536445e-03,2.57691299998441536445e-03,'{"f":[0.31186621194573927,0.4992041955328148]}');
INSERT INTO "runs" VALUES(2,'{"x":[0.9302270284023123,0.15048132893400756]}','1',1,0.0,NULL,2.37482199997884890763e-03,2.37482199997884890763e-03,'{"f":[0.9302270284023123,0.1553495964995793]}');
INSERT INTO "runs" VALUES(3,'{"x":[0.557902193045949,0.18432394602099023]}','1',2,0.0,NULL,2.34296400003586313687e-03,2.34296400003586313687e-03,'{"f":[0.557902193045949,0.3797744169345716]}');
INSERT INTO "runs" VALUES(4,'{"x":[0.25,0.1497614012612675]}','1',3,0.0,NULL,2.30785299993385706329e-03,2.30785299993385706329e-03,'{"f":[0.25,0.7122614012612675]}');
INSERT INTO "runs" VALUES(5,'{"x":[0.3538328320402704,0.15048132893400756]}','1',4,0.0,NULL,2.33535300003495649434e-03,2.33535300003495649434e-03,'{"f":[0.3538328320402704,0.5680133378831049]}');
INSERT INTO "runs" VALUES(6,'{"x":[0.7863344595716725,0.15048132893400756]}','1',5,0.0,NULL,2.29079600001114158658e-03,2.29079600001114158658e-03,'{"f":[0.7863344595716725,0.19613429210053684]}');
INSERT INTO "runs" VALUES(7,'{"x":[0.9780099067183773,0.2507199276727401]}','1',6,0.0,NULL,2.27738600005977787077e-03,2.27738600005977787077e-03,'{"f":[0.9780099067183773,0.2512034918752746]}');
INSERT INTO "runs" VALUES(8,'{"x":[0.9830884822607439,0.02837034843165054]}','1',7,0.0,NULL,2.23095800004102784441e-03,2.23095800004102784441e-03,'{"f":[0.9830884822607439,0.028656347863895714]}');
COMMIT;
