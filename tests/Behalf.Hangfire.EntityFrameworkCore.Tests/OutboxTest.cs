using Behalf.Hangfire.EntityFrameworkCore.Relaying;
using Hangfire;
using Hangfire.Client;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests;

/// <summary>An empty database, and the hosts that a test starts on it.</summary>
[OnDatabases]
public abstract class OutboxTest : IDisposable
{
    private readonly List<MailHost> _hosts = [];

    protected TestStore Store { get; } = new();

    private protected MailHost Host => field ??= Start();

    public void Dispose()
    {
        _hosts.ForEach(host => host.Dispose());
        Store.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Adds a letter and the job that posts it.</summary>
    protected static Letter Write(MailDb db, string text)
    {
        var letter = new Letter { Text = text };
        db.Letters.Add(letter);
        db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
        return letter;
    }

    private protected MailHost Start(
        Pace? pace = null, JobStorage? storage = null, Action<IServiceCollection>? register = null) =>
        Keep(new(options => Store.Use(options), pace, storage, register)).CreateTables().Start();

    private protected MailHost Keep(MailHost host)
    {
        _hosts.Add(host);
        return host;
    }

    /// <summary>Runs before Hangfire creates a job.</summary>
    protected sealed class BeforeCreating(Action<CreatingContext> action) : IClientFilter
    {
        public void OnCreating(CreatingContext context) => action(context);

        public void OnCreated(CreatedContext context)
        {
        }
    }
}
