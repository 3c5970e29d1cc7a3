PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('compare','{"seed":1,"pop_size":4,"generations":3,"evaluations":null}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('problem straight (2)','{"code":"75df2a4da71c4a7ae02ca30e5d6c2f036eec547f5888da627810dc78d11e70bb","bounds":[[0.0,1.0]],"integer variables":[false],"kinds of variables":null,"tolerance":null,"directions":[false,false],"ideal":[0.0,0.0],"nadir":[1.0,30.0],"program":null,"noise":null,"values":[0.6369616873214543,10.89114938035637,0.2697867137638703,21.906398587083892,0.04097352393619469,28.77079428191416],"on_error":"raise"}');
INSERT INTO "notes" VALUES('searches','[[0,"search [[\"straight (2)\"],{\"budget\":20,\"max_divisions\":100,\"scale\":\"log\",\"seed\":1,\"shared\":false,\"space\":\"divisions\",\"tuner\":\"evoca-race\"}]"]]');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"algorithm":"static","divisions":[2,9],"score":null}','straight (2)',581137911,3.54069263626373365028e-01,NULL,0.00763432600001579,3.65124600000044097214e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"algorithm":"static","divisions":[70,38],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.42870999999922787537e-03,3.46980499999993696746e-03,'{}');
INSERT INTO "runs" VALUES(3,'{"algorithm":"static","divisions":[5,94],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,6.88657099999545607715e-03,2.94484299999986376406e-03,'{}');
INSERT INTO "runs" VALUES(4,'{"algorithm":"static","divisions":[34,16],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.78358900004150200402e-03,3.71636300000055541659e-03,'{}');
INSERT INTO "runs" VALUES(5,'{"algorithm":"static","divisions":[29,50],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,8.39427000005343870725e-03,4.42450899999968783049e-03,'{}');
INSERT INTO "runs" VALUES(6,'{"algorithm":"static","divisions":[93,2],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.74928799989993422059e-03,3.72565700000038191319e-03,'{}');
INSERT INTO "runs" VALUES(7,'{"algorithm":"static","divisions":[72,8],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.58240900006512674735e-03,3.63200800000029744296e-03,'{}');
INSERT INTO "runs" VALUES(8,'{"algorithm":"static","divisions":[24,6],"score":null}','straight (2)',581137911,2.9145455740328124472e-01,NULL,7.26842100004887470277e-03,3.26103399999944087994e-03,'{}');
INSERT INTO "runs" VALUES(9,'{"algorithm":"static","divisions":[52,5],"score":null}','straight (2)',956573591,4.49721306729588377049e-01,NULL,8.10261499998432555003e-03,4.10137699999957305863e-03,'{}');
INSERT INTO "runs" VALUES(10,'{"algorithm":"static","divisions":[11,23],"score":null}','straight (2)',956573591,3.80677742761168780294e-01,NULL,0.00699397100004262,2.99570800000026338238e-03,'{}');
INSERT INTO "runs" VALUES(11,'{"algorithm":"static","divisions":[2,30],"score":null}','straight (2)',956573591,4.55976018414772032993e-01,NULL,8.34970399989742873003e-03,3.09917300000073225874e-03,'{}');
INSERT INTO "runs" VALUES(12,'{"algorithm":"static","divisions":[14,3],"score":null}','straight (2)',956573591,3.80677742761168780294e-01,NULL,6.86956599997756711672e-03,2.9126950000009088626e-03,'{}');
INSERT INTO "runs" VALUES(13,'{"algorithm":"static","divisions":[10,2],"score":null}','straight (2)',956573591,3.32900923913702240231e-01,NULL,7.340919000057510857e-03,3.32805399999891449169e-03,'{}');
INSERT INTO "runs" VALUES(14,'{"algorithm":"static","divisions":[3,43],"score":null}','straight (2)',956573591,4.49721306729588377049e-01,NULL,7.98521900003379414556e-03,0.00399587999999973,'{}');
COMMIT;
