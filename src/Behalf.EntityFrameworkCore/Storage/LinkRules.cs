using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// A many-to-many link needs update on each protected end. Where a collection has a WritableIf rule, that rule decides,
/// and the ends need only be readable.
/// </summary>
internal static class LinkRules
{
    /// <summary>The test of a stored row whose collection is to change.</summary>
    public static Expression AllowsStoredEnd(ModelRules rules, ISkipNavigation collection, Expression row) =>
        Expression.AndAlso(RuleMarkers.AllowsCall(row, AccessFor(rules, collection)), IsWritable(collection, row));

    public static Expression IsWritable(ISkipNavigation collection, Expression row) =>
        RuleMarkers.FieldCall(row, RuleKind.WritableIf, collection.Name);

    public static Access AccessFor(ModelRules rules, ISkipNavigation collection) =>
        RuleOn(rules, collection) is null && RuleOn(rules, collection.Inverse) is null ? Access.Update : Access.Read;

    public static bool HasFieldRule(ModelRules rules, ISkipNavigation collection) =>
        rules.Below(collection.DeclaringEntityType)
            .Any(type => type.Rules.OnField(RuleKind.WritableIf, collection.Name).Any());

    public static Rule? RuleOn(ModelRules rules, ISkipNavigation collection) =>
        rules.For(collection.DeclaringEntityType)?.Rules
            .OnField(RuleKind.WritableIf, collection.Name)
            .FirstOrDefault(rule => !rule.Declared.IsImplied)?.Declared;
}
