BEGIN TRANSACTION;
CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        name TEXT NOT NULL,
        verb TEXT NOT NULL,
        options TEXT NOT NULL,
        state TEXT NOT NULL,
        created TEXT NOT NULL,
        outcome TEXT NOT NULL DEFAULT 'null',
        messages TEXT NOT NULL DEFAULT '[]',
        pins TEXT NOT NULL,
        result TEXT
    );
INSERT INTO "jobs" VALUES(1,1,1,'Solved','balance','{"cycle_time": 6}','done','2026-12-21T17:18:41+00:00','{"kind":"balance","status":"optimal","verdict":"proven optimal","headline":"3 stations at a cycle time of 6. Fewer is impossible."}','[]','{}','{"format": 1, "kind": "balance", "status": "optimal", "objectives": [{"name": "stations", "value": 3, "bound": 3}, {"name": "idle", "value": 1, "bound": 1}], "measures": {"stations": 3, "positions": 3, "cycle_time": 6, "total_work": 17, "efficiency": 0.9444444444444444, "balance_delay": 0.05555555555555555, "idle": 1, "smoothness_index": 1.0, "takt": null, "output_per_hour": null, "work_relatedness": 1}, "warnings": ["pasted cells: row 6 was left out: a total."], "seconds": 0.0023854720002418617, "plant": {"tasks": [{"task": "A", "time": 4, "predecessors": []}, {"task": "B", "time": 2, "predecessors": ["A"]}, {"task": "C", "time": 6, "predecessors": ["B"]}, {"task": "D", "time": 5, "predecessors": ["C"]}]}, "options": {"cycle_time": 6, "layout": "straight", "method": "auto", "seed": 0, "pareto": false}, "solution": {"cycle_time": 6, "length": 3, "assignments": [{"task": "A", "station": 1, "position": 1, "side": null, "start": 0}, {"task": "B", "station": 1, "position": 1, "side": null, "start": 4}, {"task": "C", "station": 2, "position": 2, "side": null, "start": 0}, {"task": "D", "station": 3, "position": 3, "side": null, "start": 0}]}}');
INSERT INTO "jobs" VALUES(2,1,1,'Pinned','balance','{}','done','2026-12-21T17:18:42+00:00','{"kind":"balance","status":"optimal","verdict":"proven optimal","headline":"3 stations at a cycle time of 6. Fewer is impossible."}','[]','{"A": [{"allowed_stations": [], "side": null}]}','{"format": 1, "kind": "balance", "status": "optimal", "objectives": [{"name": "stations", "value": 3, "bound": 3}, {"name": "idle", "value": 1, "bound": 1}], "measures": {"stations": 3, "positions": 3, "cycle_time": 6, "total_work": 17, "efficiency": 0.9444444444444444, "balance_delay": 0.05555555555555555, "idle": 1, "smoothness_index": 1.0, "takt": null, "output_per_hour": null, "work_relatedness": 1}, "warnings": [], "seconds": 0.0024239289996330626, "plant": {"tasks": [{"task": "A", "time": 4, "predecessors": [], "allowed stations": ["1"]}, {"task": "B", "time": 2, "predecessors": ["A"]}, {"task": "C", "time": 6, "predecessors": ["B"]}, {"task": "D", "time": 5, "predecessors": ["C"]}]}, "options": {"cycle_time": 6, "layout": "straight", "method": "auto", "seed": 0, "pareto": false}, "solution": {"cycle_time": 6, "length": 3, "assignments": [{"task": "A", "station": 1, "position": 1, "side": null, "start": 0}, {"task": "B", "station": 1, "position": 1, "side": null, "start": 4}, {"task": "C", "station": 2, "position": 2, "side": null, "start": 0}, {"task": "D", "station": 3, "position": 3, "side": null, "start": 0}]}}');
INSERT INTO "jobs" VALUES(3,1,1,'Failed','balance','{}','failed','2026-12-21T17:18:42+00:00','null','[{"level": "error", "text": "there is no cycle time. Give --cycle-time or --stations, or the setting \"cycle time\", or the setting \"available time\" and a demand.", "cause": "there is no cycle time. Give --cycle-time or --stations, or the setting \"cycle time\", or the setting \"available time\" and a demand.", "table": null, "row": null, "column": null, "option": null}]','{}',NULL);
INSERT INTO "jobs" VALUES(4,1,1,'Cut off','balance','{"cycle_time": 7}','running','2026-12-21T17:18:43+00:00','null','[]','{}',NULL);
CREATE TABLE plants (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL,
        changed TEXT NOT NULL,
        about TEXT NOT NULL,
        draft TEXT NOT NULL
    );
INSERT INTO "plants" VALUES(1,'Línea 1',1,'2026-12-21T17:18:41+00:00','4 tasks','{"tables":[{"name":"tasks","header":["task","time","predecessors"],"rows":[["A","4",[]],["B","2",["A"]],["C","6",["B"]],["D","5",["C"]]],"numbers":[2,3,4,5]}],"read":[{"level":"warning","text":"pasted cells: row 6 was left out: a total.","cause":"pasted cells: row 6 was left out: a total.","table":"tasks","row":null,"column":null,"option":null},{"level":"note","text":"pasted cells: the tasks are rows 2 to 5, under the header in row 1.","cause":"pasted cells: the tasks are rows 2 to 5, under the header in row 1.","table":"tasks","row":null,"column":null,"option":null}]}');
INSERT INTO "plants" VALUES(2,'Unfinished',1,'2026-12-21T17:18:41+00:00','3 tasks','{"tables":[{"name":"tasks","header":["task","time","predecessors"],"rows":[["A",4,[]],["B","abc",["A"]],["C",1,["A"]]],"numbers":[2,3,4]}],"read":[{"level":"note","text":"pasted cells: the tasks are rows 2 to 4, under the header in row 1.","cause":"pasted cells: the tasks are rows 2 to 4, under the header in row 1.","table":"tasks","row":null,"column":null,"option":null}]}');
CREATE INDEX jobs_of_plant ON jobs (plant);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('plants',2);
INSERT INTO "sqlite_sequence" VALUES('jobs',4);
COMMIT;
PRAGMA user_version = 1;
