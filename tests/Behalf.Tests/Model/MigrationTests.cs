using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Migrations;
using Microsoft.EntityFrameworkCore.Migrations.Operations;

namespace Behalf.Tests;

/// <summary>The comparison that <c>dotnet ef migrations add</c> makes, with no actor set.</summary>
public sealed class MigrationTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Behalf_adds_only_the_history_table_and_a_changed_rule_adds_nothing(bool postgres)
    {
        using ShopDb plain = Open(postgres, null);
        using ShopDb first = Open(postgres, ShopTest.AddPolicies);
        using ShopDb changed = Open(postgres, behalf => ShopTest.AddPolicies(behalf.With<Order>(order => order.Deny((me, o) => o.Lines.Count > 9))));

        Assert.Equal(
            ["CreateTableOperation BehalfHistory", "CreateIndexOperation BehalfHistory", "CreateIndexOperation BehalfHistory"],
            Differences(plain, first).Select(operation => $"{operation.GetType().Name} {(operation as ITableMigrationOperation)?.Table}"));
        Assert.Empty(Differences(first, changed));
    }

    private static IReadOnlyList<MigrationOperation> Differences(ShopDb from, ShopDb to) => to.GetService<IMigrationsModelDiffer>()
        .GetDifferences(from.GetService<IDesignTimeModel>().Model.GetRelationalModel(), to.GetService<IDesignTimeModel>().Model.GetRelationalModel());

    private static ShopDb Open(bool postgres, Action<BehalfBuilder<Member>>? policies)
    {
        var options = new DbContextOptionsBuilder<ShopDb>();
        _ = postgres ? options.UseNpgsql() : options.UseSqlite();
        var services = new ServiceCollection();
        policies?.Invoke(services.AddBehalf<Member>());
        return new((policies is null ? options : options.UseBehalf(services.BuildServiceProvider())).Options);
    }
}
