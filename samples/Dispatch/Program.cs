using Dispatch;

// Configuration reads arguments in pairs, so a bare flag would swallow the next one.
string[] settings = [.. args.Where(argument => argument != "--worker")];

using IHost host = args.Contains("--worker") ? Worker.Build(settings) : Website.Build(settings);
await Storage.PrepareAsync(host.Services);
await host.RunAsync();
