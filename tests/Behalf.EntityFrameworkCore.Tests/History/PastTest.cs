using Behalf.Tests.Needs;
using Behalf.Tests.Sketches;
using Microsoft.Extensions.Time.Testing;

namespace Behalf.Tests.Past;

/// <summary>A test on articles and their replies, whose history has a clock that moves a day with each save.</summary>
public abstract class PastTest : NeedTest
{
    protected static readonly DateTimeOffset Day0 = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
    protected static readonly Article First = new() { Id = 1 };

    private readonly FakeTimeProvider _clock = new(Day0);

    protected void StartRecorded(Action<InlinePolicy<Article>>? more = null, Action<ModelBuilder>? model = null) => Start(
        builder =>
        {
            Articles(builder);
            model?.Invoke(builder);
        },
        behalf =>
        {
            behalf.Services.AddSingleton<TimeProvider>(_clock);
            behalf.With<Article>(article =>
            {
                article.Allow((me, a) => a.FirmId == me.FirmId);
                article.KeepHistory();
                more?.Invoke(article);
            });
            behalf.With<Reply>(reply =>
            {
                reply.PartOf(r => r.Article);
                reply.KeepHistory();
            });
        });

    /// <summary>Saves a change on the next day, and returns the id of its last entry.</summary>
    protected long Step(Member? member, Func<SketchDb, object?> change)
    {
        _clock.Advance(TimeSpan.FromDays(1));
        Save(member, change);
        return Log()[0].Id;
    }

    protected void Run(string sql) => AsSystem(db => db.Database.ExecuteSqlRaw(Sql(sql)));

    protected async Task<T> AsAsync<T>(Member? member, Func<SketchDb, Task<T>> work)
    {
        using IDisposable scope = member is null ? Current.AsSystem("test") : Current.As(member);
        await using SketchDb db = Open();
        return await work(db);
    }

    protected static string Name(HistoryEntry entry) => $"{entry.Access} {entry.RowType} {string.Join(' ', entry.RowKey)}".TrimEnd();
}
