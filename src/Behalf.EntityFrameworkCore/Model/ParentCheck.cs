using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Finds why a Follow or a PartOf could not be enforced.</summary>
internal static class ParentCheck
{
    public static IEnumerable<string> Problems(ProtectedType type, ModelRules rules) =>
        type.Followed.Select(rule => Of(rule, rules) is { } problem ? $"{rule}: {problem}" : null).OfType<string>();

    private static string? Of(MappedRule rule, ModelRules rules)
    {
        if (rule.Parent is not { } parent)
        {
            return OfMissingParent(rule);
        }

        if (LeadsBackTo(rule.Type, parent, rules, seen: []))
        {
            return $"Follow leads back to {rule.Type.Entity.ShortName()}, and SQL has no end for that. "
                + "Give one type in the loop rules of its own.";
        }

        return rule.Declared.IsPartOf ? OfPart(rule.Type, parent, rules) : null;
    }

    private static string OfMissingParent(MappedRule rule)
    {
        if (RuleForms.ParentTypeOf(rule.Declared) is not { } type)
        {
            return "Follow needs a mapped navigation to one parent, so name one navigation such as "
                + "line => line.Invoice. Without a navigation, write Follow<Invoice>().";
        }

        string child = rule.Type.Entity.ShortName();
        return FollowedParent.KeysTo(type, rule.Type.Entity, rule.Declared).Length == 0
            ? $"{child} has no foreign key to {type.Name}. Map one with HasOne<{type.Name}>()."
            : $"{child} has several foreign keys to {type.Name}. Name the navigation of the one to follow.";
    }

    private static bool LeadsBackTo(
        ProtectedType start, FollowedParent parent, ModelRules rules, HashSet<ProtectedType> seen) =>
        parent.Entity.GetDerivedTypesInclusive().Select(rules.For).OfType<ProtectedType>().Where(seen.Add)
            .Any(next => next == start
                || next.Followed.Any(rule => rule.Parent is { } further && LeadsBackTo(start, further, rules, seen)));

    private static string? OfPart(ProtectedType part, FollowedParent parent, ModelRules rules)
    {
        if (!parent.IsOnDependent)
        {
            return "a part must hold the foreign key to its parent. Use Follow.";
        }

        IForeignKey key = parent.ForeignKey;
        bool isRecorded = key.PrincipalKey.IsPrimaryKey()
            && key.Properties.All(property => part.ColumnOf(property).Recording == Recording.Shown);
        return isRecorded || !part.KeepsHistory || !rules.KeepsHistoryBelow(parent.Entity)
            ? null
            : "history finds a part by its parent's primary key. "
                + "Refer to that key, and neither omit nor mask the foreign key.";
    }
}
