using Dispatch.Soak;
using Microsoft.Extensions.Configuration;

SoakOptions options;
try
{
    options = new ConfigurationBuilder().AddCommandLine(args).Build().Get<SoakOptions>(binder => binder.ErrorOnUnknownConfiguration = true) ?? new();
    options.Validate();
}
catch (Exception mistake) when (mistake is InvalidOperationException or ArgumentException or FormatException)
{
    Console.Error.WriteLine($"{mistake.Message}{Environment.NewLine}Usage: Dispatch.Soak [--requests 200000] [--clients 64] [--minutes 45]");
    return 2;
}

if (!PostgresServer.IsInstalled)
{
    Console.Error.WriteLine(PostgresServer.SkipReason);
    return 2;
}

// Ctrl+C ends the run as the time limit does, so that the database is stopped and removed.
using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(options.Minutes));
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = true;
    stop.Cancel();
};

Findings findings = await new SoakRun(options, Console.Out).RunAsync(stop.Token);
Console.WriteLine(findings);
return findings.Faults.Count == 0 ? 0 : 1;
