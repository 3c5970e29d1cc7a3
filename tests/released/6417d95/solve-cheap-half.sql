PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('solve','{"code":"a7a35e66b796f2a3b460f10c4fde5939e030ff36d99fe444ab718abe94aa5b69","bounds":[[0.0,1.0],[0.0,1.0]],"integer variables":[false,false],"kinds of variables":null,"tolerance":null,"directions":[false,false],"program":null,"noise":null,"occupied_box":"nearest","crossover_rate":0.9,"crossover_index":15,"mutation_rate":null,"mutation_index":20,"algorithm":"gde","seed":1,"pop_size":6,"n_obj":2,"initial":null}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('fronts','[]');
INSERT INTO "notes" VALUES('about','{"problem":"cheap","algorithm":"gde","objectives":["f1","f2"],"maximize":[false,false],"variables":["x1","x2"],"integer":[false,false],"categories":{},"box":null,"budget":30,"dear":false,"command":"epstune solve models.py:cheap -a gde --size 5 --pop-size 6 --generations 5 -j 1 --out solve-cheap-half --json"}');
INSERT INTO "notes" VALUES('starts','[{"revision":1}]');
INSERT INTO "notes" VALUES('outcome','null');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"x":[0.31186621194573927,0.02567608527090859]}','1',0,0.0,NULL,1.56292999918150599114e-04,1.56292999918150599114e-04,'{"f":[0.31186621194573927,0.4992041955328148]}');
COMMIT;
