PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('solve','{"code":"beab402e307ca711206c2a9606954c9eae85d2564022dff369ee68e5fd662ace","bounds":[[0.0,1.0],[0.0,1.0],[0.0,1.0]],"integer variables":[false,false,true],"kinds of variables":"dict (content 60adebbc70e2)","tolerance":null,"directions":[false,true],"program":null,"noise":null,"occupied_box":"nearest","crossover_rate":0.9,"crossover_index":15,"mutation_rate":null,"mutation_index":20,"algorithm":"gde","seed":1,"pop_size":10,"n_obj":2,"initial":null}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('about','{"problem":"awkward","algorithm":"gde","objectives":["price","strength"],"maximize":[false,true],"variables":["width","depth","material"],"integer":[false,false,true],"categories":{"2":["wood","steel"]},"box":null,"budget":30,"dear":true,"command":"epstune solve models.py:awkward -a gde --pop-size 10 --evaluations 30 --size 5 --on-error infeasible -j 1 --out solve-failures-half --json"}');
INSERT INTO "notes" VALUES('starts','[{"revision":1}]');
INSERT INTO "notes" VALUES('fronts','[]');
INSERT INTO "notes" VALUES('outcome','{"goal":{"budget":30,"size":5,"patience":null},"result":{"F":[[1.3800790561672946,0.4650600660818885],[0.6087966949619585,0.05615109551114429],[0.6502837839446866,0.09771884113377094],[2.235239513665749,1.097593988092971]],"divisions":null,"absolute_epsilon":null,"X":[[0.584709170465275,0.7953698857020196,0.0],[0.49546707448256555,0.11332962047939299,0.0],[0.23570806849607673,0.4145757154486098,0.0],[0.49276183224399606,0.742477681421753,1.0]],"history":{"divisions":[[null,null],[null,null]],"boxes":[null,null],"fitness":[null,null]},"evaluations":18,"invalid":7,"seconds":0.11049258800005646,"size":5,"stopped":"interrupted","failures":{"returned None":2,"ValueError: no convergence":4},"first_failure":"returned None, at x = [0.31186621194573927, 0.02567608527090859, ''steel'']","repeats":1},"summary":{"problem":"awkward","n_obj":2,"objectives":["price","strength"],"maximize":[false,true],"algorithm":"gde","seed":1,"hypervolume":0.35896893367622046,"box":{"ideal":[0.6087966949619585,1.097593988092971],"nadir":[2.235239513665749,0.05615109551114429],"source":"own"},"size":4,"lowest":[0.6087966949619585,0.05615109551114429],"highest":[2.235239513665749,1.097593988092971],"feasible":true,"evaluations":18,"stopped":"interrupted","invalid":7,"failures":{"returned None":2,"ValueError: no convergence":4},"first_failure":"returned None, at x = [0.31186621194573927, 0.02567608527090859, ''steel'']","repeats":1,"seconds":0.11049258800005646,"divisions":null,"epsilon":null,"absolute_epsilon":null,"archive_epsilon":[0.13,0.095],"archive_size":5,"notes":["The \u03b5 keeps 4, not 5, of the points: there are only 4 points once dominated and repeated ones are left out, which supports no size above 4. This is the coarsest \u03b5 that keeps them, and a run that finds more points may keep many more."]}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"x":[0.31186621194573927,0.02567608527090859,1.0]}','1',0,NULL,'returned None',0.000662998999928277,0.000662998999928277,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(2,'{"x":[0.15048132893400756,0.557902193045949,0.0]}','1',1,0.0,NULL,4.53290099994774209335e-03,4.53290099994774209335e-03,'{"f":[0.7083835219799566,0.08395386342475164]}');
INSERT INTO "runs" VALUES(3,'{"x":[0.7391748221521356,0.9493686054248617,0.0]}','1',2,NULL,'ValueError: no convergence
Traceback (most recent call last):
  File "<folder>/models.py", line 37, in beam
    raise ValueError("no convergence")
ValueError: no convergence',0.000253328000098918,0.000253328000098918,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(4,'{"x":[0.21402686040367924,0.4175659530780713,1.0]}','1',3,0.0,NULL,2.44754999926044547464e-04,2.44754999926044547464e-04,'{"f":[1.6315928134817506,0.26811098984630893]}');
INSERT INTO "runs" VALUES(5,'{"x":[0.584709170465275,0.7953698857020196,0.0]}','1',4,0.0,NULL,1.39018000027135713025e-04,1.39018000027135713025e-04,'{"f":[1.3800790561672946,0.4650600660818885]}');
INSERT INTO "runs" VALUES(6,'{"x":[0.49546707448256555,0.11332962047939299,0.0]}','1',5,0.0,NULL,2.33938999940619396511e-04,2.33938999940619396511e-04,'{"f":[0.6087966949619585,0.05615109551114429]}');
INSERT INTO "runs" VALUES(7,'{"x":[0.49276183224399606,0.9191855794003799,1.0]}','1',6,NULL,'ValueError: no convergence
Traceback (most recent call last):
  File "<folder>/models.py", line 37, in beam
    raise ValueError("no convergence")
ValueError: no convergence',1.21911999940493842586e-04,1.21911999940493842586e-04,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(8,'{"x":[0.9591672383241128,0.7754988471419103,0.0]}','1',7,1.59167238324112725322e-01,NULL,2.12525999927493103314e-04,2.12525999927493103314e-04,'{"f":[1.734666085466023,0.7438330875366393]}');
INSERT INTO "runs" VALUES(9,'{"x":[0.03209043416977286,0.027448971990975735,0.0]}','1',8,NULL,'returned None',1.0780100001284154132e-04,1.0780100001284154132e-04,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(10,'{"x":[0.23570806849607673,0.4145757154486098,0.0]}','1',9,0.0,NULL,1.54910999981439090333e-04,1.54910999981439090333e-04,'{"f":[0.6502837839446866,0.09771884113377094]}');
INSERT INTO "runs" VALUES(11,'{"x":[0.051087042197591304,0.5673204138530618,0.0]}','1',10,0.0,NULL,2.42030999970666016452e-04,2.42030999970666016452e-04,'{"f":[0.6184074560506531,null]}');
INSERT INTO "runs" VALUES(12,'{"x":[0.9683116912217319,0.7754988471419103,1.0]}','1',11,1.68311691221731840606e-01,NULL,2.39346999933331971988e-04,2.39346999933331971988e-04,'{"f":[2.7438105383636424,2.2527738006494595]}');
INSERT INTO "runs" VALUES(13,'{"x":[0.49276183224399606,0.916237040507257,0.0]}','1',12,NULL,'ValueError: no convergence',9.7596000045996333938e-05,9.7596000045996333938e-05,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(14,'{"x":[0.49276183224399606,0.742477681421753,1.0]}','1',14,0.0,NULL,1.39017000037711113691e-04,1.39017000037711113691e-04,'{"f":[2.235239513665749,1.097593988092971]}');
INSERT INTO "runs" VALUES(15,'{"x":[0.9591672383241128,0.696067366537565,0.0]}','1',15,1.59167238324112725322e-01,NULL,1.09092000002419808879e-04,1.09092000002419808879e-04,'{"f":[1.6552346048616777,0.6676450136493741]}');
INSERT INTO "runs" VALUES(16,'{"x":[0.48191118653150466,0.8878915103546703,0.0]}','1',16,NULL,'ValueError: no convergence',8.96440000133225112222e-05,8.96440000133225112222e-05,'{"f":[null,null]}');
INSERT INTO "runs" VALUES(17,'{"x":[0.49546707448256555,0.1158358737352716,1.0]}','1',17,0.0,NULL,3.06848000036552548408e-04,3.06848000036552548408e-04,'{"f":[1.6113029482178371,0.1721785844392406]}');
COMMIT;
