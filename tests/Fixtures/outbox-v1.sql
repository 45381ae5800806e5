INSERT INTO "BehalfJobs" ("Version", "CreatedAt", "Invocation", "Stamp", "Culture", "UICulture", "RunAt", "Failures", "HeldBy", "HeldUntil")
VALUES (1, '2026-01-15 09:30:00',
  '{"Type":"Behalf.TestApps.Mailroom.MailJobs, Mailroom","Method":"Note","ParameterTypes":"[\"System.String\"]","Arguments":"[\"\\\"stored by version 1\\\"\"]"}',
  '{"version":1,"state":"Actor","key":{"user":"north"},"trail":["POST /letters"]}',
  'en-GB', 'en-GB', NULL, 1, '0198c1a4-5b7e-7c3d-9a10-2f6e8d4b1c55', '2026-01-15 09:30:10')
