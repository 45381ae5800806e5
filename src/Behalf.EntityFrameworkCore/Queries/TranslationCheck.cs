using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Has the provider try each rule that may not translate, so that it fails at start-up and not in a request.
/// </summary>
internal static class TranslationCheck
{
    public static List<string> Problems(IModel model, ModelRules bound, DbContext building)
    {
        ProtectedType[] types = [.. bound.Types.Where(HasSource)];
        MappedRule[] doubtful = [.. types.SelectMany(type => type.Rules).Where(rule => !SureTranslations.Cover(rule))];
        if (doubtful.Length == 0 && types.All(type => type.ChangeRules.Length == 0))
        {
            return [];
        }

        using DbContext trial = StandInFor(building, model);
        using IDisposable visitor = ActorSnapshot.Nobody.AsAnonymous().Enter();
        foreach (ChangeRule rule in types.SelectMany(type => type.ChangeRules))
        {
            TryForBulkUpdates(rule, bound, trial);
        }

        return [.. doubtful.Where(rule => !Translates(rule, trial)).Select(Problem).Distinct()];
    }

    /// <summary>
    /// A RequireOfChange may be any C#. One that cannot become SQL only keeps actors from bulk updates.
    /// </summary>
    private static void TryForBulkUpdates(ChangeRule rule, ModelRules bound, DbContext trial)
    {
        MappedRule onOneRow = rule.WhereUnchanged;
        rule.CanBeSql = !new RuleCheck(onOneRow.Type, onOneRow.Declared, bound.Dialect.Queries).Problems().Any()
            && (SureTranslations.Cover(onOneRow) || Translates(onOneRow, trial));
    }

    /// <summary>A type that is only ever read with FromSql has nothing to try its rules on.</summary>
    private static bool HasSource(ProtectedType type) => type.Entity.GetConcreteDerivedTypesInclusive()
        .Any(entity => entity.GetTableMappings().Any() || entity.IsQueriedElsewhere());

    private static string Problem(MappedRule rule) =>
        $"{rule}: '{rule.Declared.Test.Body}' cannot become SQL on this database. "
        + "Compare mapped columns, or use a function that the provider translates.";

    // The context that asked for the model cannot use it yet, so a plain one with the same options stands in.
    private static DbContext StandInFor(DbContext building, IModel model)
    {
        IEnumerable<IDbContextOptionsExtension> extensions = building.GetService<IDbContextOptions>().Extensions;
        var options = new DbContextOptions<DbContext>(
            extensions.Select(ForStandIn).ToDictionary(extension => extension.GetType()));
        return new DbContext(new DbContextOptionsBuilder(options).UseModel(model).Options);
    }

    // The stand-in is in no pool, runs no query for the app to log, and must leave the app's connection usable.
    private static IDbContextOptionsExtension ForStandIn(IDbContextOptionsExtension extension) => extension switch
    {
        CoreOptionsExtension core => core.WithMaxPoolSize(null).WithDbContextLogger(null),
        RelationalOptionsExtension { Connection: { } connection } relational =>
            relational.WithConnection(connection, owned: false),
        _ => extension,
    };

    private static bool Translates(MappedRule rule, DbContext trial)
    {
        // The test stands in a Where. In a projection, EF Core would run on the client what it cannot translate.
        Expression all = QueryParts.AllRows(trial, rule.Type.Entity);
        Expression passing = RuleMarkers.Where(all, row => RuleMarkers.HoldsCall(row, rule));
        try
        {
            QueryParts.Select(trial, passing, _ => []).ToQueryString();
            return true;
        }
        catch (Exception failure) when (
            failure is InvalidOperationException or NotSupportedException or ArgumentException or InvalidCastException)
        {
            return false;
        }
    }
}
