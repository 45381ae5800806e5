using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// A member in JSON or in a table of its own can be there with nothing but nulls in it. None of its fields then shows
/// it coming or going, so its presence is a field of its own.
/// </summary>
internal static class OptionalMembers
{
    /// <summary>The paths to such members, among those that hold these fields.</summary>
    public static IEnumerable<MappedPath> Holding(IEnumerable<MappedPath> fields) => fields
        .SelectMany(field => Enumerable.Range(1, field.Steps.Count - 1).Select(length => field.Steps.Take(length)))
        .Select(steps => new MappedPath([.. steps], isEmbedded: true))
        .Where(path => CanBeEmpty(path.Member))
        .DistinctBy(path => path.Name);

    /// <summary>Leaves out each change of presence that a changed field inside the member tells already.</summary>
    public static IEnumerable<EmbeddedField> WithoutImplied(this IEnumerable<EmbeddedField> changed)
    {
        EmbeddedField[] all = [.. changed];
        return all.Where(field => !field.IsPresence || !all.Any(other => IsInside(other.Path, field.Path)));
    }

    /// <summary>
    /// The changes that field rules judge. A rule on one field of a member has no say on its presence.
    /// </summary>
    public static IEnumerable<string> PathsToJudge(this IEnumerable<EmbeddedField> changed, ProtectedType type) =>
        changed.WithoutImplied().Select(field => field.Path).Where(path => IsForFieldRules(path, type));

    public static bool IsForFieldRules(string changed, ProtectedType type) =>
        !Array.Exists(type.Embedded, field => field.IsPresence && field.Path == changed)
        || type.Rules.OnField(RuleKind.WritableIf, changed).Any(rule => !IsInside(rule.Field!, changed));

    private static bool IsInside(string path, string member) => path.StartsWith($"{member}.", StringComparison.Ordinal);

    private static bool CanBeEmpty(IPropertyBase member)
    {
        ITypeBase type = MappedPath.TypeOf(member);
        bool isOptional = member is INavigation { ForeignKey.IsRequiredDependent: false }
            or IComplexProperty { IsNullable: true };
        bool isStoredApart = type.IsMappedToJson() || (type is IEntityType owned && !owned.RowSharingKeys().Any());
        bool hasRequiredValue = MappedPath.AllOf(type, isEmbedded: true)
            .Any(field => field.Steps is [IProperty { IsNullable: false }]);
        return isOptional && isStoredApart && !hasRequiredValue;
    }
}
