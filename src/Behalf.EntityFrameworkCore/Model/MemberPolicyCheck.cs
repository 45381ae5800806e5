using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// A policy on the class of a complex or converted member hides its fields in responses, but a query knows only the
/// entity's rules. Strict() promises both, so it asks for a rule on the entity.
/// </summary>
internal static class MemberPolicyCheck
{
    public static IEnumerable<string> Problems(IModel model, PolicySet policies, ModelRules rules) =>
        from entity in policies.IsStrict ? model.GetEntityTypes() : []
        where !entity.IsOwned() && !entity.ClrType.IsAbstract
        from member in MembersOf(entity, prefix: "")
        from rule in policies.Find(member.Type)?.Rules.AsEnumerable() ?? []
        where rule.Kind == RuleKind.ReadableIf
        let path = $"{member.Path}.{rule.Field}"
        where rules.For(entity)?.Rules.OnField(RuleKind.ReadableIf, path).Any() != true
        select $"{member.Type.Name} is no entity, so its policy cannot keep a query from reading "
            + $"{entity.ShortName()}.{path}. Put a ReadableIf for it in the policy of {entity.ShortName()}.";

    private static IEnumerable<(string Path, Type Type)> MembersOf(ITypeBase type, string prefix)
    {
        IEnumerable<(string, Type)> values =
            from property in type.GetProperties()
            from held in property.ClrType.GenericTypeArguments
                .Append(property.ClrType.GetElementType() ?? property.ClrType)
            select (prefix + property.Name, held);
        return values.Concat(MappedPath.EmbeddedIn(type).SelectMany(member =>
            MembersOf(MappedPath.TypeOf(member), $"{prefix}{member.Name}.")
                .Prepend((prefix + member.Name, MappedPath.TypeOf(member).ClrType))));
    }
}
