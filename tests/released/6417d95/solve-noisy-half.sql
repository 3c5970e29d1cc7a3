PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('solve','{"code":"9cf20e2998a29af59bf3e8ab4fb8cf316dda91b54d3fbd11437c87768988d89e","bounds":[[0.0,2.0],[0.0,1.0]],"integer variables":[true,true],"kinds of variables":null,"tolerance":null,"directions":[false,false],"program":null,"noise":true,"occupied_box":"nearest","crossover_rate":0.9,"crossover_index":15,"mutation_rate":null,"mutation_index":20,"algorithm":"gde","seed":1,"pop_size":6,"n_obj":2,"initial":null}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('about','{"problem":"noisy","algorithm":"gde","objectives":["f1","f2"],"maximize":[false,false],"variables":["x1","x2"],"integer":[true,true],"categories":{},"box":null,"budget":24,"dear":true,"command":"epstune solve models.py:noisy -a gde --pop-size 6 --evaluations 24 --size 5 -j 1 --out solve-noisy-half --json"}');
INSERT INTO "notes" VALUES('starts','[{"revision":1,"draws":true}]');
INSERT INTO "notes" VALUES('fronts','[]');
INSERT INTO "notes" VALUES('outcome','{"goal":{"budget":24,"size":5,"patience":null},"result":{"F":[[0.18057383165787988,5.0],[1.1070922353243562,4.0],[2.0389597096003076,3.0]],"divisions":null,"absolute_epsilon":null,"X":[[0.0,0.0],[1.0,0.0],[2.0,0.0]],"history":{"divisions":[[null,null],[null,null],[null,null]],"boxes":[null,null,null],"fitness":[null,null,null]},"evaluations":14,"invalid":0,"seconds":0.18805200699989655,"size":5,"stopped":"interrupted","failures":{},"first_failure":null,"repeats":0},"summary":{"problem":"noisy","n_obj":2,"objectives":["f1","f2"],"maximize":[false,false],"algorithm":"gde","seed":1,"hypervolume":0.38075998807042666,"box":{"ideal":[0.18057383165787988,3.0],"nadir":[2.0389597096003076,5.0],"source":"own"},"size":3,"lowest":[0.18057383165787988,3.0],"highest":[2.0389597096003076,5.0],"feasible":true,"evaluations":14,"stopped":"interrupted","invalid":0,"failures":{},"first_failure":null,"repeats":0,"seconds":0.18805200699989655,"divisions":null,"epsilon":null,"absolute_epsilon":null,"archive_epsilon":[1.0,1.6],"archive_size":5,"notes":["The \u03b5 keeps 3, not 5, of the points: there are only 3 points once dominated and repeated ones are left out, which supports no size above 3. This is the coarsest \u03b5 that keeps them, and a run that finds more points may keep many more."]}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"x":[0.0,0.0]}','1',0,0.0,NULL,3.59866999929181474726e-04,3.59866999929181474726e-04,'{"f":[0.18057383165787988,5.0]}');
INSERT INTO "runs" VALUES(2,'{"x":[2.0,0.0]}','1',1,0.0,NULL,2.12476000001515785697e-04,2.12476000001515785697e-04,'{"f":[2.929775315269333,3.0]}');
INSERT INTO "runs" VALUES(3,'{"x":[1.0,0.0]}','1',2,0.0,NULL,1.3088499997593316948e-04,1.3088499997593316948e-04,'{"f":[1.4765407006744495,4.0]}');
INSERT INTO "runs" VALUES(4,'{"x":[2.0,1.0]}','1',3,0.0,NULL,2.69922000029509945306e-04,2.69922000029509945306e-04,'{"f":[2.286729275611722,4.0]}');
INSERT INTO "runs" VALUES(5,'{"x":[0.0,0.0]}','1',4,0.0,NULL,2.32356000083200342487e-04,2.32356000083200342487e-04,'{"f":[0.39278560743162905,5.0]}');
INSERT INTO "runs" VALUES(6,'{"x":[1.0,1.0]}','1',5,0.0,NULL,1.33278000021164189092e-04,1.33278000021164189092e-04,'{"f":[1.4225643892516975,5.0]}');
INSERT INTO "runs" VALUES(7,'{"x":[2.0,0.0]}','1',6,0.0,NULL,2.37264000020331877749e-04,2.37264000020331877749e-04,'{"f":[2.475895708734716,3.0]}');
INSERT INTO "runs" VALUES(8,'{"x":[0.0,0.0]}','1',7,0.0,NULL,2.0724900002733193105e-04,2.0724900002733193105e-04,'{"f":[0.6885900501217392,5.0]}');
INSERT INTO "runs" VALUES(9,'{"x":[0.0,0.0]}','1',8,0.0,NULL,2.15120999996543105226e-04,2.15120999996543105226e-04,'{"f":[0.20889596260188603,5.0]}');
INSERT INTO "runs" VALUES(10,'{"x":[1.0,0.0]}','1',9,0.0,NULL,1.23404000078153330832e-04,1.23404000078153330832e-04,'{"f":[1.1070922353243562,4.0]}');
INSERT INTO "runs" VALUES(11,'{"x":[2.0,1.0]}','1',10,0.0,NULL,1.99758000007932423613e-04,1.99758000007932423613e-04,'{"f":[2.4833608253771557,4.0]}');
INSERT INTO "runs" VALUES(12,'{"x":[1.0,0.0]}','1',11,0.0,NULL,9.84570000355233787558e-05,9.84570000355233787558e-05,'{"f":[1.272547273184057,4.0]}');
INSERT INTO "runs" VALUES(13,'{"x":[2.0,0.0]}','1',12,0.0,NULL,1.76392999946983763948e-04,1.76392999946983763948e-04,'{"f":[2.9887759660057496,3.0]}');
INSERT INTO "runs" VALUES(14,'{"x":[2.0,0.0]}','1',13,0.0,NULL,8.12210000731283798813e-05,8.12210000731283798813e-05,'{"f":[2.0389597096003076,3.0]}');
COMMIT;
