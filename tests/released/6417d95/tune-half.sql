PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('epsilon-tuning','{"seed":1,"pop_size":4,"generations":3,"evaluations":null,"tuner":"evoca-race","budget":24,"space":"divisions","scale":"log","shared":false,"max_divisions":100,"problems":["straight"],"objectives":2,"ideal":null,"nadir":null,"test_runs":2}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('problem straight (2)','{"code":"75df2a4da71c4a7ae02ca30e5d6c2f036eec547f5888da627810dc78d11e70bb","bounds":[[0.0,1.0]],"integer variables":[false],"kinds of variables":null,"tolerance":null,"directions":[false,false],"ideal":[0.0,0.0],"nadir":[1.0,30.0],"program":null,"noise":null,"values":[0.6369616873214543,10.89114938035637,0.2697867137638703,21.906398587083892,0.04097352393619469,28.77079428191416],"on_error":"raise"}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"algorithm":"static","divisions":[2,9],"score":null}','straight (2)',581137911,3.54069263626373365028e-01,NULL,8.00006200006464496254e-03,5.45659800000031225408e-03,'{}');
INSERT INTO "runs" VALUES(2,'{"algorithm":"static","divisions":[70,38],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,1.31570529999862628756e-02,5.20863900000101409659e-03,'{}');
INSERT INTO "runs" VALUES(3,'{"algorithm":"static","divisions":[5,94],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.43887499993434175848e-03,3.49975100000143868328e-03,'{}');
INSERT INTO "runs" VALUES(4,'{"algorithm":"static","divisions":[34,16],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,3.19243100000221602385e-03,3.19648800000038590951e-03,'{}');
INSERT INTO "runs" VALUES(5,'{"algorithm":"static","divisions":[29,50],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,8.11671600001773185795e-03,4.02815800000055901364e-03,'{}');
INSERT INTO "runs" VALUES(6,'{"algorithm":"static","divisions":[93,2],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.75505600006454187678e-03,3.77351899999922579809e-03,'{}');
INSERT INTO "runs" VALUES(7,'{"algorithm":"static","divisions":[72,8],"score":null}','straight (2)',581137911,3.91984756777174148112e-01,NULL,7.88427899999533110531e-03,3.90206999999875847606e-03,'{}');
INSERT INTO "runs" VALUES(8,'{"algorithm":"static","divisions":[24,6],"score":null}','straight (2)',581137911,2.9145455740328124472e-01,NULL,7.91186100002505554584e-03,0.00394561400000093,'{}');
INSERT INTO "runs" VALUES(9,'{"algorithm":"static","divisions":[52,5],"score":null}','straight (2)',956573591,4.49721306729588377049e-01,NULL,9.1195920000473051914e-03,5.14958099999951457448e-03,'{}');
INSERT INTO "runs" VALUES(10,'{"algorithm":"static","divisions":[11,23],"score":null}','straight (2)',956573591,3.80677742761168780294e-01,NULL,1.0174274999940280395e-02,4.55064600000021357573e-03,'{}');
INSERT INTO "runs" VALUES(11,'{"algorithm":"static","divisions":[2,30],"score":null}','straight (2)',956573591,4.55976018414772032993e-01,NULL,7.86455899992688500788e-03,3.90374300000040364011e-03,'{}');
INSERT INTO "runs" VALUES(12,'{"algorithm":"static","divisions":[14,3],"score":null}','straight (2)',956573591,3.80677742761168780294e-01,NULL,9.61393900001894508022e-03,4.42519099999927334465e-03,'{}');
INSERT INTO "runs" VALUES(13,'{"algorithm":"static","divisions":[10,2],"score":null}','straight (2)',956573591,3.32900923913702240231e-01,NULL,3.08113500000217754859e-03,3.08535199999937503889e-03,'{}');
INSERT INTO "runs" VALUES(14,'{"algorithm":"static","divisions":[3,43],"score":null}','straight (2)',956573591,4.49721306729588377049e-01,NULL,7.78482099997290788451e-03,3.78141000000020710558e-03,'{}');
COMMIT;
