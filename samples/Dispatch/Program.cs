using Dispatch;

// Configuration reads arguments in pairs, so a bare flag would swallow the next one.
string[] settings = [.. args.Where(argument => argument != "--worker")];

using IHost host = args.Contains("--worker") ? await Worker.CreateAsync(settings) : await Website.CreateAsync(settings);
await host.RunAsync();
