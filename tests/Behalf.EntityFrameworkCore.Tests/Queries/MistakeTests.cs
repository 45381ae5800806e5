namespace Behalf.Tests;

/// <summary>Sixteen ordinary mistakes in app code, made as the boss of firm A against firm B's rows.</summary>
public abstract class MistakeTests(bool strict) : ShopTest(strict: strict)
{
    private static readonly Dictionary<string, Func<ShopDb, object?>> Mistakes = new()
    {
        ["list"] = db => db.Orders.AsEnumerable().FirstOrDefault(IsForeign),
        ["Include from a shared parent"] = db => db.Set<Country>().Include(country => country.Orders).Single().Orders.FirstOrDefault(IsForeign),
        ["Find"] = db => db.Orders.Find(102),
        ["Find on another actor's context"] = db =>
        {
            using (Current.As(Member.B))
            {
                db.Orders.Load();
            }

            return db.Orders.Find(102);
        },
        ["IgnoreQueryFilters"] = db => db.Orders.IgnoreQueryFilters().AsEnumerable().FirstOrDefault(IsForeign),
        ["Update of a posted object"] = db => Saved(db, db.Update(new Order { Id = 102, FirmId = 1, Title = "taken" })),
        ["Remove of a stub"] = db => Saved(db, db.Remove(new Order { Id = 102, FirmId = 1 })),
        ["insert into another tenant"] = db => Saved(db, db.Add(new Order { FirmId = 2 })),
        ["move to another tenant"] = db => Saved(db, db.Orders.Find(101)!.FirmId = 2),
        ["foreign key to a hidden row"] = db => Saved(db, db.Lines.Single().OrderId = 102),
        ["ExecuteUpdate"] = db => db.Lines.ExecuteUpdate(set => set.SetProperty(line => line.Quantity, 9)) > 1 ? db : null,
        ["ExecuteDelete"] = db => db.Lines.ExecuteDelete() > 1 ? db : null,
        ["Reload"] = db =>
        {
            var stub = new Order { Id = 102 };
            db.Attach(stub).Reload();
            return IsForeign(stub) ? stub : null;
        },
        ["GetDatabaseValues"] = db => db.Attach(new Order { Id = 102 }).GetDatabaseValues(),
        ["FromSql"] = db => db.Orders.FromSqlRaw(db.Database.IsMySql() ? "SELECT * FROM `Orders`" : "SELECT * FROM \"Orders\"")
            .AsEnumerable().FirstOrDefault(IsForeign),
    };

    public static TheoryData<string> Names => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_mistake_neither_shows_nor_changes_the_other_firms_rows(string mistake)
    {
        string before = ForeignRows();
        using IDisposable scope = Current.As(Member.BossOfA);
        object? seen = null;
        Exception? refusal = Record.Exception(() => seen = Mistakes[mistake](Db));
        Assert.True(refusal is null or AccessDeniedException || refusal.Message.Contains("another actor", StringComparison.Ordinal), refusal?.ToString());
        Assert.Null(seen);
        Assert.Equal(before, ForeignRows());
    }

    /// <summary>The sixteenth.</summary>
    private List<string> TitlesByRawSql()
    {
        using IDisposable scope = Current.As(Member.BossOfA);
        return [.. Db.Database.SqlQueryRaw<string>(Sql("SELECT \"Title\" AS \"Value\" FROM \"Orders\""))];
    }

    private static bool IsForeign(Order order) => order.FirmId == 2;

    private static object? Saved(ShopDb db, object change)
    {
        Assert.NotNull(change);
        db.SaveChanges();
        return null;
    }

    private string ForeignRows() => AsSystem(db => string.Join(
        ';',
        db.Orders.IgnoreQueryFilters().Where(order => order.FirmId == 2).OrderBy(order => order.Id)
            .Select(order => $"{order.Id} {order.Title} {order.Lines.Count} {order.Lines.Sum(line => line.Quantity)}")));

    public sealed class UnderStrict() : MistakeTests(strict: true)
    {
        [Fact]
        public void Raw_sql_that_returns_no_entity_is_refused() => AssertThrows("for system only", TitlesByRawSql);
    }

    public sealed class WithoutStrict() : MistakeTests(strict: false)
    {
        [Fact]
        public void Raw_sql_that_returns_no_entity_is_outside_Behalf() => Assert.Contains("b", TitlesByRawSql());
    }
}
