using System.Data.Common;
using System.Globalization;
using System.Text.Json;
using Behalf.Agreement.Tests.Generated;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Behalf.Agreement.Tests.Past;

/// <summary>After any sequence of saves, the row rebuilt at each entry is the row that a query gave then.</summary>
public sealed class PastRowTests : IDisposable
{
    private const int Saves = 30;

    private static readonly Dossier Stub = new() { Id = 1 };

    private readonly TestStore _store = new();
    private readonly FakeTimeProvider _clock = new(new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));
    private readonly List<Version> _versions = [];
    private readonly Outage _outage = new();

    // Which of the rows that have had the key is, or was last, stored.
    private Guid _row;

    public void Dispose() => _store.Dispose();

    [Theory]
    [InlineData(Embedding.None)]
    [InlineData(Embedding.OwnedInRow)]
    [InlineData(Embedding.OwnedInTables)]
    [InlineData(Embedding.Complex)]
    [OnDatabases]
    public Task With_members_in_columns(Embedding embedding) => RunAsync(embedding);

    // The provider for MariaDB does not map members to JSON.
    [Theory]
    [InlineData(Embedding.OwnedAsJson)]
    [InlineData(Embedding.ComplexAsJson)]
    [OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres)]
    public Task With_members_in_JSON(Embedding embedding) => RunAsync(embedding);

    /// <summary>Each mapped value by its path, in a text that is not history's.</summary>
    private static IEnumerable<string> Describe(ITypeBase type, object? value, string path = "")
    {
        if (value is null)
        {
            return [$"{path} is missing"];
        }

        IEnumerable<IPropertyBase> members = type.GetComplexProperties()
            .Concat<IPropertyBase>((type as IEntityType)?.GetNavigations().Where(owned => !owned.IsOnDependent) ?? []);
        return
        [
            .. type.GetProperties().Where(property => !property.IsShadowProperty())
                .Select(property => $"{path}{property.Name} = {Text(property.PropertyInfo!.GetValue(value))}"),
            .. members.SelectMany(member => Describe(member, member.PropertyInfo!.GetValue(value), $"{path}{member.Name}.")),
        ];
    }

    private static IEnumerable<string> Describe(IPropertyBase member, object? value, string path)
    {
        ITypeBase type = (member as INavigation)?.TargetEntityType ?? (ITypeBase)((IComplexProperty)member).ComplexType;
        return value is List<Item> items
            ? (type.IsMappedToJson() ? items : [.. items.OrderBy(item => item.No)]).SelectMany(item => Describe(type, item, path))
            : Describe(type, value, path);
    }

    private static string Text(object? value) => value switch
    {
        decimal number => (number / 1.000000000000000000000000000000000m).ToString(CultureInfo.InvariantCulture),
        DateTime time => time.Ticks.ToString(CultureInfo.InvariantCulture),
        System.Net.IPAddress or System.Net.NetworkInformation.PhysicalAddress => value.ToString()!,
        _ => JsonSerializer.Serialize(value),
    };

    private async Task RunAsync(Embedding embedding)
    {
        int seed = int.TryParse(Environment.GetEnvironmentVariable("BEHALF_SEED"), out int given) ? given : 1;
        var dice = new Dice((seed * 100) + ((int)_store.Database * 10) + (int)embedding);
        await using ServiceProvider services = new ServiceCollection().AddSingleton<TimeProvider>(_clock)
            .AddBehalf<Clerk>().AddPolicy<DossierPolicy>().Services.BuildServiceProvider();
        DbContextOptions options = _store.Use(new DbContextOptionsBuilder()).UseBehalf(services).AddInterceptors(_outage)
            .ReplaceService<IModelCacheKeyFactory, DossierDb.ModelKeys>()
            .ConfigureWarnings(warnings => warnings.Default(WarningBehavior.Ignore)).Options;
        using IDisposable clerk = Current.As(new Clerk(new("clerk")));
        await using var db = new DossierDb(options, embedding);
        await db.Database.EnsureCreatedAsync();
        var scribbler = new Scribbler(dice);
        for (int save = 0; save < Saves; save++)
        {
            _clock.Advance(TimeSpan.FromHours(1));
            await SaveAsync(db, dice, scribbler);
        }

        foreach (Version version in _versions)
        {
            foreach (PastRow<Dossier> then in new[] { await db.AsOfAsync(Stub, version.Entry), await db.AsOfAsync(Stub, version.At.AddMinutes(5)) })
            {
                Assert.Equal(version.Existed, then.Existed);
                AssertSame(db, version, then.Row, then.Unknown);
            }
        }
    }

    private async Task SaveAsync(DossierDb db, Dice dice, Scribbler scribbler)
    {
        Dossier? row = await db.Set<Dossier>().SingleOrDefaultAsync();
        List<Version> reachable = _versions.FindAll(version => row is null || version.Row == _row);
        Version? target = reachable.Count > 0 && dice.Chance(row is null ? 70 : 25) ? dice.Pick(reachable) : null;
        IReadOnlyList<string> unknown = target is null ? [] : (await db.AsOfAsync(Stub, target.Entry)).Unknown;
        if (target is not null && unknown.Count == 0)
        {
            await FailToRevertAsync(db, row, target);
            await db.RevertAsync(Stub, target.Entry);
            _row = target.Row;
        }
        else if (row is null)
        {
            _row = Guid.NewGuid();
            db.Add(scribbler.Change(new Dossier { Id = 1, At = DateTime.UnixEpoch }, 60));
        }
        else
        {
            if (reachable.Count > 0)
            {
                await FailToRevertAsync(db, row, dice.Pick(reachable));
            }

            _ = dice.Chance(10) ? db.Remove(row) : (object)scribbler.Change(row, 15);
        }

        await db.SaveChangesAsync();
        db.ChangeTracker.Clear();
        Dossier? stored = await db.Set<Dossier>().AsNoTracking().SingleOrDefaultAsync();
        if (target is not null && unknown.Count == 0)
        {
            AssertSame(db, target, stored!, unknown);
        }

        HistoryEntry latest = (await db.HistoryOfAsync(Stub, pageSize: 1))[0];
        if (latest.At == _clock.GetUtcNow())
        {
            string[] values = stored is null ? _versions[^1].Values : [.. Describe(db.Model.FindEntityType(typeof(Dossier))!, stored)];
            _versions.Add(new(latest.Id, latest.At, stored is not null, values, _row));
        }
    }

    /// <summary>A revert that fails leaves the context and its objects as they were.</summary>
    private async Task FailToRevertAsync(DossierDb db, Dossier? row, Version target)
    {
        string Held() => string.Join('\n', Describe(db.Model.FindEntityType(typeof(Dossier))!, row)
            .Concat(db.ChangeTracker.Entries().Select(entry => $"{entry.Metadata.Name} {entry.State}").Order()));

        string before = Held();
        _outage.IsOn = true;
        Exception? failure = await Record.ExceptionAsync(() => db.RevertAsync(Stub, target.Entry));
        _outage.IsOn = false;
        Assert.True(failure is null or DbUpdateException { InnerException: IOException } || failure.Message.Contains("without Remark", StringComparison.Ordinal), failure?.ToString());
        Assert.Equal(before, Held());
    }

    /// <summary>History cannot always tell whether a member that had nothing in it was there.</summary>
    private static void AssertSame(DossierDb db, Version expected, Dossier actual, IReadOnlyList<string> unknown)
    {
        bool IsKnown(string value) => !unknown.Any(field => value.StartsWith($"{field}.", StringComparison.Ordinal));

        Assert.Empty(unknown.Except([nameof(Dossier.Remark)]));
        Assert.Equal(
            string.Join('\n', expected.Values.Where(IsKnown)),
            string.Join('\n', Describe(db.Model.FindEntityType(typeof(Dossier))!, actual).Where(IsKnown)));
    }

    private sealed record Version(long Entry, DateTimeOffset At, bool Existed, string[] Values, Guid Row);

    private sealed class Outage : DbCommandInterceptor
    {
        public bool IsOn { get; set; }

        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command, CommandEventData eventData, InterceptionResult<DbDataReader> result, CancellationToken cancellationToken = default) =>
            IsOn && eventData.CommandSource == CommandSource.SaveChanges ? throw new IOException("The database is away.") : new(result);
    }
}
