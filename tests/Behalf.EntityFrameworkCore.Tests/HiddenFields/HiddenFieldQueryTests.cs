using System.Linq.Expressions;
using LinqKit;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.Tests.Fleet;

[OnDatabases]
public sealed class HiddenFieldQueryTests : IDisposable
{
    private readonly TestStore _store = new();
    private readonly FleetHost _strict;
    private readonly FleetHost _lax;

    public HiddenFieldQueryTests()
    {
        _strict = new FleetHost(_store).Seed();
        _lax = new(_store, strict: false);
    }

    public void Dispose()
    {
        _strict.Dispose();
        _lax.Dispose();
        _store.Dispose();
    }

    [Fact]
    public void A_field_that_goes_straight_into_a_nullable_member_is_null_where_it_is_hidden() => Check(QueryCases.Masked);

    [Fact]
    public void Any_other_read_is_refused_before_any_sql_is_sent()
    {
        Check(QueryCases.Refused);
        Assert.All(QueryCases.Refused, each => Assert.Empty(_strict.Commands.During(() => _strict.Run(Member.A, each.Run))));
    }

    [Fact]
    public void A_query_that_reads_nothing_hidden_is_left_alone() => Check(QueryCases.Untouched);

    [Fact]
    public void CanReadField_keeps_a_query_to_the_readable_rows_with_or_without_Strict()
    {
        Check(QueryCases.Guarded);
        Assert.All(QueryCases.Guarded, each => Assert.Equal(each.Expected, _lax.Run(Member.A, each.Run)));
        Assert.Empty(_lax.Warnings);
    }

    [Fact]
    public void CanReadField_does_not_take_a_misspelt_name_for_a_readable_field() =>
        Assert.StartsWith("failed", _strict.Run(Member.A, (db, p) => db.Hauls.Count(h => p.CanReadField(h, "Tipp"))), StringComparison.Ordinal);

    [Fact]
    [OnDatabases(TestDatabase.Postgres)]
    public void An_error_tells_nothing_of_a_value_that_CanReadField_rules_out()
    {
        // The database may divide before it tests, and the tip of haul 2 would make that fail.
        static object Filter(FleetDb db, IPolicies policies) =>
            db.Hauls.Count(h => 6 / (h.Tip - 2) < 0 && policies.CanReadField(h, x => x.Tip));

        Assert.Equal("1", _strict.Run(Member.A, Filter));
        Assert.Matches(@"6 / \(CASE\s+WHEN", Assert.Single(_strict.Commands.During(() => _strict.Run(Member.A, Filter))));
    }

    [Fact]
    public void Whole_entities_load_with_all_their_values()
    {
        using IDisposable scope = Current.As(Member.A);
        using FleetDb db = _strict.Open();
        Haul haul = db.Hauls.Find(2)!;
        haul.Cost = 0;
        db.Entry(haul).Reload();
        db.Entry(haul.Billing!).Reload();
        db.Entry(haul).Reference(h => h.Driver).Load();
        db.Entry(haul).Collection(h => h.Bidders).Load();
        db.Entry(haul.Driver!).Collection(driver => driver.Hauls).Load();

        Assert.Equal((20, 2, "i2", 1), (haul.Cost, haul.Tip, haul.Billing!.Iban, haul.Bidders.Count));
        Assert.Equal(3, haul.Driver!.Hauls.Count);
        Assert.Equal(20, db.Entry(haul).GetDatabaseValues()!["Cost"]);
        Assert.Equal("first", db.Hauls.AsNoTracking().Include(h => h.Driver).Single(h => h.Id == 2).Driver!.Name);
        Assert.Equal(20, db.Hauls.AsNoTracking().Where(h => h.Id == 2).Select(h => new { Haul = h }).Single().Haul.Cost);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_filter_that_is_written_as_EF_Core_writes_its_loads_is_still_refused()
    {
        int? driver = 1;
        int[] costs = [20];
        Assert.Equal("refused Cost", _strict.Run(
            Member.A, (db, _) => db.Hauls.Where(e => EF.Property<int>(e, "Cost") == costs[0]).AsNoTracking()));
        Assert.Equal("refused DriverId", _strict.Run(
            Member.A, (db, _) => db.Hauls.Where(e => EF.Property<int?>(e, "DriverId") == driver).AsNoTracking()));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void All_users_share_two_compiled_forms_of_a_query()
    {
        static object Tips(FleetDb db, IPolicies policies) => db.Hauls.OrderByDescending(h => h.Id).Select(h => (int?)h.Tip);
        int before = _strict.Compilations;
        string[] results = [.. Enumerable.Range(1, 20).Select(id => _strict.Run(new(new($"user-{id}"), id, 1, IsBoss: id > 10), Tips))];

        Assert.Equal(["[null,null,1]", "[null,2,null]", "[3,null,null]", "[null,null,null]", "[3,2,1]"], results.Distinct());
        Assert.Equal(2, _strict.Compilations - before);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task Whoever_reads_the_rows_is_the_one_who_is_checked()
    {
        await using FleetDb db = _strict.Open();
        IAsyncEnumerable<int?> masked;
        IAsyncEnumerable<int> plain;
        using (Current.As(Member.BossOfA))
        {
            masked = EF.CompileAsyncQuery((FleetDb fleet) => fleet.Set<HaulSummary>().Select(s => (int?)s.Price))(db);
            plain = EF.CompileAsyncQuery((FleetDb fleet) => fleet.Hauls.Select(h => h.Cost))(db);
        }

        using IDisposable scope = Current.As(Member.A);
        Assert.Equal([null, null, null], await masked.ToListAsync());
        AccessDeniedException refusal = await Assert.ThrowsAsync<AccessDeniedException>(async () => await plain.ToListAsync());
        Assert.Equal((typeof(Haul), Access.Read, "Cost", false), (refusal.RowType, refusal.Access, refusal.Field, refusal.IsHidden));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void System_reads_everything_and_nobody_reads_nothing()
    {
        using FleetDb db = _strict.Open();
        Assert.Throws<NoActorException>(() => db.Hauls.Sum(h => h.Cost));
        Assert.Throws<NoActorException>(() => db.Hauls.Select(h => h.Note).ToList());

        using IDisposable system = Current.AsSystem("test");
        Assert.Equal(60, db.Hauls.Sum(h => h.Cost));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_read_that_another_extension_puts_into_the_query_is_refused()
    {
        using var host = new FleetHost(_store, configure: options => options.WithExpressionExpanding());
        static object Count(FleetDb db, IPolicies policies) => db.Hauls.Count(h => IsDear(h));

        Assert.Equal("refused Cost", host.Run(Member.A, Count));
        Assert.Equal("2", host.Run(Member.BossOfA, Count));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void Without_Strict_each_field_that_is_read_or_changed_logs_one_warning()
    {
        static object Read(FleetDb db, IPolicies policies) => db.Hauls.Sum(h => h.Cost) + db.Hauls.Max(h => h.Cost);
        static object Change(FleetDb db, IPolicies policies)
        {
            db.Customers.AsTracking().Single(c => c.Id == 2).Limit++;
            return db.SaveChanges();
        }

        _lax.Run(Member.BossOfA, Read);
        _lax.Run(Member.BossOfA, Change);
        Assert.Empty(_lax.Warnings);

        Assert.Equal(["90", "90", "1", "1"], new[] { Read, Read, Change, Change }.Select(work => _lax.Run(Member.A, work)));
        Assert.Collection(
            _lax.Warnings,
            read => Assert.StartsWith("A query read Haul.Cost", read, StringComparison.Ordinal),
            change => Assert.StartsWith("Customer.Limit was changed", change, StringComparison.Ordinal));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void Without_Strict_a_change_inside_a_member_is_saved_with_a_warning_and_under_it_is_refused()
    {
        Action<Haul>[] changes = [h => h.Details.Margin++, h => h.Billing!.Iban = "new", h => h.Address.Code = "new", h => h.Legs[0].Miles++];
        string[] Run(FleetHost host) => Array.ConvertAll(changes, change => host.Run(Member.A, (db, _) =>
        {
            change(db.Hauls.AsTracking().Single(h => h.Id == 2));
            return db.SaveChanges() > 0;
        }));

        Assert.Equal(["refused Details.Margin", "refused Billing.Iban", "refused Address.Code", "refused Legs"], Run(_strict));
        Assert.All(Run(_lax), saved => Assert.Equal("true", saved));
        Assert.Contains(_lax.Warnings, warning => warning.StartsWith("Haul.Billing.Iban was changed", StringComparison.Ordinal));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_query_that_a_library_compiles_by_itself_may_not_read_a_hidden_field()
    {
        static object Compile(FleetDb db, IQueryable<int> query) => db.GetService<IQueryCompilationContextFactory>()
            .Create(async: false).CreateQueryExecutor<IEnumerable<int>>(query.Expression) is not null;

        Assert.Contains("cannot check who runs it", _strict.Run(Member.A, (db, _) => Compile(db, db.Hauls.Select(h => h.Cost))), StringComparison.Ordinal);
        Assert.Equal("true", _strict.Run(Member.A, (db, _) => Compile(db, db.Hauls.Select(h => h.Weight))));
        Assert.Equal("true", _lax.Run(Member.A, (db, _) => Compile(db, db.Hauls.Select(h => h.Cost))));
    }

    [Expandable(nameof(IsDearInSql))]
    private static bool IsDear(Haul haul) => haul.Cost > 15;

    private static Expression<Func<Haul, bool>> IsDearInSql() => haul => haul.Cost > 15;

    /// <summary>Member A gets what is expected, and the boss gets the result and the SQL of a host without Strict().</summary>
    private void Check(QueryCases.Case[] cases) => Assert.All(cases, each =>
    {
        string actual = _strict.Run(Member.A, each.Run);
        Assert.True(each.Expected == actual, $"{each.Text} gave {actual}");

        (string result, string sql) = AsBoss(_strict, each);
        Assert.False(result.StartsWith("refused", StringComparison.Ordinal) || result.StartsWith("failed", StringComparison.Ordinal), result);
        Assert.Equal(AsBoss(_lax, each), (result, sql));
    });

    private static (string Result, string Sql) AsBoss(FleetHost host, QueryCases.Case query)
    {
        string result = "";
        IReadOnlyList<string> sent = host.Commands.During(() => result = host.Run(Member.BossOfA, query.Run));
        return (result, string.Concat(sent));
    }
}
