using System.Collections.Concurrent;
using System.Globalization;
using Hangfire;

namespace Behalf.TestApps.Mailroom;

/// <summary>What the jobs of one host did, and as whom.</summary>
public sealed class Runs : ConcurrentQueue<string>;

[AutomaticRetry(Attempts = 0)]
public sealed class MailJobs(Runs runs, IServiceProvider services)
{
    private MailDb Db => services.GetRequiredService<MailDb>();

    public static BehalfBuilder<Clerk> AddTo(IServiceCollection services) => services.AddSingleton<Runs>()
        .AddBehalf<Clerk>().AddResolver<ClerkResolver>().AddPolicy<LetterPolicy>().Unprotected<Account>();

    public void Note(string text) => runs.Enqueue($"{Current.Capture()}: {text}");

    public void NoteCulture() => Note($"{CultureInfo.CurrentCulture} {CultureInfo.CurrentUICulture}");

    public void NoteLetter(Letter letter) => Note($"{letter.Id} of {letter.Owner}");

    /// <summary>Fails unless the letter is committed, and is the job's actor's.</summary>
    public async Task Post(int id) => Note((await Db.Letters.SingleAsync(letter => letter.Id == id)).Text);

    public async Task Copy(int times)
    {
        Note(string.Join(" > ", Current.Trail));
        if (times > 0)
        {
            Db.Add(new Letter());
            Db.Enqueue<MailJobs>(jobs => jobs.Copy(times - 1));
            await Db.SaveChangesAsync();
        }
    }
}
