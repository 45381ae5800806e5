using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>A field that some <c>ReadableIf</c> bears on.</summary>
/// <param name="entity">The type that is queried.</param>
/// <param name="path">The field. With a dot at its end, only whether that member is there.</param>
/// <param name="types">The concrete types, at or below the queried one, that have such a rule.</param>
internal sealed class GuardedField(IEntityType entity, string path, ProtectedType[] types)
{
    private readonly bool _isOnEveryType = entity.GetConcreteDerivedTypesInclusive().Count() == types.Length;

    public IEntityType Entity => entity;

    public string Path => path;

    public string Name => $"{entity.ClrType.Name}.{path.TrimEnd('.')}";

    /// <summary>Whether nothing but its being readable keeps an actor from changing it, on some type.</summary>
    public bool LacksWritableIf => Array.Exists(
        types, type => type.Rules.OnField(RuleKind.WritableIf, path).All(rule => rule.Declared.IsImplied));

    private IEnumerable<MappedRule> Rules => types.SelectMany(type => type.Rules.OnField(RuleKind.ReadableIf, path));

    /// <summary>Whether the actor can read it on every row (true), on none (false), or row by row (null).</summary>
    public bool? IsReadableBy(IActor? actor)
    {
        bool onAll = true;
        bool onNone = _isOnEveryType;
        foreach (ProtectedType type in types)
        {
            bool? readable = type.Policy.FieldGate(path, actor);
            onAll &= readable == true;
            onNone &= readable == false;
        }

        return onAll || onNone ? onAll : null;
    }

    /// <summary>Whether it is readable on each row on which all these fields are.</summary>
    public bool FollowsFrom(IEnumerable<string> readable) =>
        Rules.All(rule => readable.Any(field => rule.Covers(RuleKind.ReadableIf, field)));

    public AccessDeniedException RefusalOf(Access access, IActor? actor, string remedy)
    {
        MappedRule rule = Rules.FirstOrDefault(each => each.HoldsOnAnyRow(actor) != true) ?? Rules.First();
        string field = rule.Field!.Length > path.Length ? rule.Field : path.TrimEnd('.');
        return new(entity.ClrType, access, field, rule.Declared, isHidden: false, $"refused by {rule}. {remedy}");
    }
}
