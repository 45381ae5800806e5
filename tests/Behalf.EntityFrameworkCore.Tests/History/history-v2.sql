INSERT INTO "BehalfHistory" ("Id", "Version", "At", "RowType", "RowKey", "Access", "ActorUser", "ActorProfile", "ActorTenant", "SystemReason", "Trail", "TraceId", "Changes", "Remains") VALUES
(9001, 2, '2026-01-02 03:04:05Z', 'Article', '["1"]', 'update', 'clerk-a', NULL, NULL, NULL,
 '["PATCH /articles/1","pass costing","{\u0022impersonator\u0022:\u0022support\u0022,\u0022unknown\u0022:1}"]', NULL,
 '[{"Field":"Cost","Before":"0","After":"2"}]', NULL),
(9002, 2, '2026-01-03 00:00:00Z', 'Article', '["1"]', 'update', NULL, NULL, NULL, 'tidying',
 '["{\"origin\":{\"user\":\"clerk-a\",\"profile\":\"north\",\"tenant\":\"1\",\"impersonator\":\"support\"}}"]', NULL,
 '[{"Field":"Cost","Before":"2","After":"3"}]', NULL),
(9003, 1, '2026-01-04 00:00:00Z', 'Reply', '["7"]', 'delete', 'clerk-a', NULL, NULL, NULL, '[]', NULL,
 '[{"Field":"Id","Before":"7","After":null}]', '{"Type":"Reply","Values":{"Id":"7","ArticleId":"1"}}'),
(9004, 2, '2026-01-04 00:00:00Z', 'Article/parts', '["1"]', 'parts', NULL, NULL, NULL, NULL, '[]', NULL,
 '[{"Field":"Reply","Before":"[\u00227\u0022]","After":null}]', NULL);
