PRAGMA application_id = 1701868404;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
INSERT INTO "job" VALUES('compare','{"seed":1,"pop_size":6,"generations":5}');
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "notes" VALUES('problem dtlz2 (3)','{"code":"dtlz2"}');
INSERT INTO "notes" VALUES('problem wfg4 (3)','{"code":"wfg4"}');
INSERT INTO "notes" VALUES('search [["dtlz2 (3)"],{"budget":30,"max_divisions":100,"scale":"log","seed":1,"shared":false,"space":"divisions","tuner":"evoca-race"}]','{"config":{"algorithm":"static","divisions":[10,3,10]},"runs":30,"seconds":0.03253094299999759,"invalid":0,"trials":[[{"divisions_1":2,"divisions_2":10,"divisions_3":31},0.010917404803208972,1],[{"divisions_1":69,"divisions_2":38,"divisions_3":2},0.010917404803208972,1],[{"divisions_1":6,"divisions_2":87,"divisions_3":82},0.010917404803208972,1],[{"divisions_1":33,"divisions_2":17,"divisions_3":26},0.010917404803208972,1],[{"divisions_1":28,"divisions_2":52,"divisions_3":51},0.010917404803208972,1],[{"divisions_1":98,"divisions_2":2,"divisions_3":69},0.00741911171457022,2],[{"divisions_1":77,"divisions_2":8,"divisions_3":10},0.010917404803208972,1],[{"divisions_1":23,"divisions_2":6,"divisions_3":24},0.010917404803208972,1],[{"divisions_1":52,"divisions_2":4,"divisions_3":4},-0.025263297565821574,1],[{"divisions_1":12,"divisions_2":25,"divisions_3":5},-0.025263297565821574,1],[{"divisions_1":2,"divisions_2":34,"divisions_3":13},-0.025263297565821574,1],[{"divisions_1":14,"divisions_2":3,"divisions_3":3},-0.025263297565821574,1],[{"divisions_1":10,"divisions_2":3,"divisions_3":10},0.009137808951119162,2],[{"divisions_1":3,"divisions_2":44,"divisions_3":5},0.0020162145330571988,1],[{"divisions_1":3,"divisions_2":69,"divisions_3":36},-0.025263297565821574,1],[{"divisions_1":4,"divisions_2":25,"divisions_3":16},-0.025263297565821574,1],[{"divisions_1":6,"divisions_2":80,"divisions_3":3},0.0007594429233454213,1],[{"divisions_1":2,"divisions_2":2,"divisions_3":6},0.0007594429233454213,1],[{"divisions_1":8,"divisions_2":11,"divisions_3":2},0.0007594429233454213,1],[{"divisions_1":19,"divisions_2":14,"divisions_3":20},0.0007594429233454213,1],[{"divisions_1":38,"divisions_2":20,"divisions_3":94},0.0007817593337406391,1],[{"divisions_1":17,"divisions_2":3,"divisions_3":2},0.0007594429233454213,1],[{"divisions_1":4,"divisions_2":4,"divisions_3":44},0.0007817593337406391,1],[{"divisions_1":44,"divisions_2":6,"divisions_3":8},0.0007594429233454213,1],[{"divisions_1":2,"divisions_2":2,"divisions_3":100},0.0027000273145664933,1],[{"divisions_1":100,"divisions_2":97,"divisions_3":100},0.0027000273145664933,1],[{"divisions_1":6,"divisions_2":2,"divisions_3":18},0.0039208186259314685,1],[{"divisions_1":2,"divisions_2":100,"divisions_3":2},0.0027000273145664933,1]],"trace":[[24,0.01557559058767183]]}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
INSERT INTO "runs" VALUES(1,'{"algorithm":"static","divisions":[2,10,31],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,0.000963577000220539,0.00097476799999896,'{}');
INSERT INTO "runs" VALUES(2,'{"algorithm":"static","divisions":[69,38,2],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,8.21911000457475893199e-04,8.24495999999896866938e-04,'{}');
INSERT INTO "runs" VALUES(3,'{"algorithm":"static","divisions":[6,87,82],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,7.01675999152939766645e-04,7.13776999997861594238e-04,'{}');
INSERT INTO "runs" VALUES(4,'{"algorithm":"static","divisions":[33,17,26],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,7.5059800110466312617e-04,7.5430500000095435098e-04,'{}');
INSERT INTO "runs" VALUES(5,'{"algorithm":"static","divisions":[28,52,51],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,7.15782000042963773012e-04,7.32331999998336868884e-04,'{}');
INSERT INTO "runs" VALUES(6,'{"algorithm":"static","divisions":[98,2,69],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,8.27130999823566526174e-04,8.30017000001959104338e-04,'{}');
INSERT INTO "runs" VALUES(7,'{"algorithm":"static","divisions":[77,8,10],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,7.24649000403587706387e-04,7.2841500000109249413e-04,'{}');
INSERT INTO "runs" VALUES(8,'{"algorithm":"static","divisions":[23,6,24],"score":null}','dtlz2 (3)',989110250,1.09174048032089719001e-02,NULL,6.33026998912100680172e-04,6.46702000000942689439e-04,'{}');
INSERT INTO "runs" VALUES(9,'{"algorithm":"static","divisions":[52,4,4],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,6.88781999997445382177e-04,6.90875000000090722096e-04,'{}');
INSERT INTO "runs" VALUES(10,'{"algorithm":"static","divisions":[12,25,5],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,6.47483999273390509188e-04,0.000663683999999165,'{}');
INSERT INTO "runs" VALUES(11,'{"algorithm":"static","divisions":[2,34,13],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,7.72289000451564788818e-04,7.73389000002566717739e-04,'{}');
INSERT INTO "runs" VALUES(12,'{"algorithm":"static","divisions":[14,3,3],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,6.89713000610936433076e-04,6.94192000000981579432e-04,'{}');
INSERT INTO "runs" VALUES(13,'{"algorithm":"static","divisions":[10,3,10],"score":null}','dtlz2 (3)',819403022,1.55755905876718298702e-02,NULL,2.95572200047899968922e-03,7.85542000002692475391e-04,'{}');
INSERT INTO "runs" VALUES(14,'{"algorithm":"static","divisions":[3,44,5],"score":null}','dtlz2 (3)',819403022,2.01621453305719875587e-03,NULL,0.000722884999049711,7.27523999998425097146e-04,'{}');
INSERT INTO "runs" VALUES(15,'{"algorithm":"static","divisions":[3,69,36],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,6.25122000201372429728e-04,6.37074000000126261511e-04,'{}');
INSERT INTO "runs" VALUES(16,'{"algorithm":"static","divisions":[4,25,16],"score":null}','dtlz2 (3)',819403022,-2.52632975658215741532e-02,NULL,6.79013999615563079714e-04,6.82229999998895664248e-04,'{}');
INSERT INTO "runs" VALUES(17,'{"algorithm":"static","divisions":[6,80,3],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,6.47513999865623190999e-04,0.000663003999999745,'{}');
INSERT INTO "runs" VALUES(18,'{"algorithm":"static","divisions":[2,2,6],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,8.03687000370700843632e-04,8.0659199999999486863e-04,'{}');
INSERT INTO "runs" VALUES(19,'{"algorithm":"static","divisions":[8,11,2],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,7.17155000529601238667e-04,7.20520999998086608684e-04,'{}');
INSERT INTO "runs" VALUES(20,'{"algorithm":"static","divisions":[19,14,20],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,6.31014001555740833282e-04,6.72370000000199752321e-04,'{}');
INSERT INTO "runs" VALUES(21,'{"algorithm":"static","divisions":[38,20,94],"score":null}','dtlz2 (3)',185219101,7.81759333740639108904e-04,NULL,1.10417099858750589191e-03,1.11962899999795695293e-03,'{}');
INSERT INTO "runs" VALUES(22,'{"algorithm":"static","divisions":[17,3,2],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,8.35896998978569172322e-04,8.37499999999380406734e-04,'{}');
INSERT INTO "runs" VALUES(23,'{"algorithm":"static","divisions":[4,4,44],"score":null}','dtlz2 (3)',185219101,7.81759333740639108904e-04,NULL,6.87889998516766354441e-04,0.000704880000000685,'{}');
INSERT INTO "runs" VALUES(24,'{"algorithm":"static","divisions":[44,6,8],"score":null}','dtlz2 (3)',185219101,7.5944292334542131892e-04,NULL,8.08777000202098861336e-04,8.10367999999783705789e-04,'{}');
INSERT INTO "runs" VALUES(25,'{"algorithm":"static","divisions":[10,3,10],"score":null}','dtlz2 (3)',118594293,2.7000273145664933222e-03,NULL,1.08465400080604013055e-03,1.0596970000023020475e-03,'{}');
INSERT INTO "runs" VALUES(26,'{"algorithm":"static","divisions":[98,2,69],"score":null}','dtlz2 (3)',118594293,3.9208186259314685082e-03,NULL,6.78642001730622723698e-04,6.80084999999053252395e-04,'{}');
INSERT INTO "runs" VALUES(27,'{"algorithm":"static","divisions":[2,2,100],"score":null}','dtlz2 (3)',118594293,2.7000273145664933222e-03,NULL,6.94272001055651344358e-04,6.6019799999850192762e-04,'{}');
INSERT INTO "runs" VALUES(28,'{"algorithm":"static","divisions":[100,97,100],"score":null}','dtlz2 (3)',118594293,2.7000273145664933222e-03,NULL,6.23758998699486255645e-04,6.26753999998896915712e-04,'{}');
INSERT INTO "runs" VALUES(29,'{"algorithm":"static","divisions":[6,2,18],"score":null}','dtlz2 (3)',118594293,3.9208186259314685082e-03,NULL,4.83836199964571278542e-03,0.000832330000001491,'{}');
INSERT INTO "runs" VALUES(30,'{"algorithm":"static","divisions":[2,100,2],"score":null}','dtlz2 (3)',118594293,2.7000273145664933222e-03,NULL,6.38227000308688730001e-04,0.000640431000000774,'{}');
INSERT INTO "runs" VALUES(31,'{"algorithm":"static","divisions":[2,10,31],"score":null}','wfg4 (3)',989110250,1.02862067140988375224e-01,NULL,8.41538001623121090233e-04,8.40945999996733917214e-04,'{}');
INSERT INTO "runs" VALUES(32,'{"algorithm":"static","divisions":[69,38,2],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,4.96719399961875751614e-03,9.66181999999093932274e-04,'{}');
INSERT INTO "runs" VALUES(33,'{"algorithm":"static","divisions":[6,87,82],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,0.000880190000316361,8.84667999997645893017e-04,'{}');
INSERT INTO "runs" VALUES(34,'{"algorithm":"static","divisions":[33,17,26],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,6.74525001159054227173e-04,0.000677579999997846,'{}');
INSERT INTO "runs" VALUES(35,'{"algorithm":"static","divisions":[28,52,51],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,6.26473998636356554925e-04,6.28818999999225525243e-04,'{}');
INSERT INTO "runs" VALUES(36,'{"algorithm":"static","divisions":[98,2,69],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,0.000628036999842152,6.51721000000549111064e-04,'{}');
INSERT INTO "runs" VALUES(37,'{"algorithm":"static","divisions":[77,8,10],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,9.83484000244061462581e-04,9.85376999999232339177e-04,'{}');
INSERT INTO "runs" VALUES(38,'{"algorithm":"static","divisions":[23,6,24],"score":null}','wfg4 (3)',989110250,1.0496436897475583394e-01,NULL,7.08629000655491836369e-04,0.000710821999998501,'{}');
INSERT INTO "runs" VALUES(39,'{"algorithm":"static","divisions":[52,4,4],"score":null}','wfg4 (3)',819403022,1.01589217704166678846e-01,NULL,7.26402000509551726281e-04,7.30258999997346336385e-04,'{}');
INSERT INTO "runs" VALUES(40,'{"algorithm":"static","divisions":[12,25,5],"score":null}','wfg4 (3)',819403022,1.01589217704166678846e-01,NULL,6.39349000266520306468e-04,0.000642202999998176,'{}');
INSERT INTO "runs" VALUES(41,'{"algorithm":"static","divisions":[2,34,13],"score":null}','wfg4 (3)',819403022,1.06273537804411372098e-01,NULL,6.53675999274128116667e-04,0.000655097999999299,'{}');
INSERT INTO "runs" VALUES(42,'{"algorithm":"static","divisions":[14,3,3],"score":null}','wfg4 (3)',819403022,1.06704180114915045396e-01,NULL,6.61329999275039881467e-04,6.64576000001915190296e-04,'{}');
INSERT INTO "runs" VALUES(43,'{"algorithm":"static","divisions":[10,3,10],"score":null}','wfg4 (3)',819403022,1.22037118028930802182e-01,NULL,6.45509999230853281915e-04,6.47654000001551821696e-04,'{}');
INSERT INTO "runs" VALUES(44,'{"algorithm":"static","divisions":[3,44,5],"score":null}','wfg4 (3)',819403022,1.16658068048589691478e-01,NULL,6.69996999931754544377e-04,6.7162899999928526995e-04,'{}');
INSERT INTO "runs" VALUES(45,'{"algorithm":"static","divisions":[3,69,36],"score":null}','wfg4 (3)',819403022,1.07638705048957672438e-01,NULL,6.13931000771117396652e-04,6.15955000000667496351e-04,'{}');
COMMIT;
