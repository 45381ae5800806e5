namespace Behalf;

/// <summary>The <c>ReadableIf</c> rules of one host, as the current actor meets them.</summary>
internal sealed class FieldVisibility(PolicySet policies)
{
    public HiddenField[] Fields { get; } =
    [
        .. policies.Policies.SelectMany(
            policy => policy.Rules.Where(rule => rule.Kind == RuleKind.ReadableIf).Select(rule => Of(policies.Find(policy.RowType)!, rule))),
    ];

    /// <summary>The rules that bear on a field of a type, of the types above it, or of those below it.</summary>
    public IEnumerable<HiddenField> Over(Type type, string path) => Fields.Where(field => field.Concerns(type) && FieldPath.Overlap(field.Path, path));

    public bool CanRead(object row, string path) => !Array.Exists(Fields, field => FieldPath.Overlap(field.Path, path) && field.Hides(row));

    private static HiddenField Of(TypeRules type, Rule rule)
    {
        int index = Array.IndexOf(type.Rules, rule);
        return new(
            type.Type,
            rule.Field!,
            row => Current.Require(type.Type) is var current && (current.IsSystem || type.Holds(index, current.Actor, row) == true),
            () => Current.Require(type.Type) is { IsSystem: false } current ? type.FieldGate(rule.Field!, current.Actor) : true);
    }
}
