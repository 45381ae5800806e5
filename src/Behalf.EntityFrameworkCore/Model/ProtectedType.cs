using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>An entity type that has a policy. What start-up does not need is worked out on first use.</summary>
internal sealed class ProtectedType
{
    private readonly Lazy<object?> _blank;

    public ProtectedType(IEntityType entity, TypeRules rules)
    {
        (Entity, Rules) = (entity, rules);
        ILookup<bool, IPropertyBase[]> fields = EmbeddedField.Paths(entity, [], embedded: false).ToLookup(path => path.Embedded, path => path.Steps);
        Columns = [.. fields[false].Select(steps => new Column(steps))];
        Embedded = [.. fields[true].Select(steps => new EmbeddedField(steps))];
        KeepsHistory = rules.Policies.Any(policy => policy.KeepsHistory);
        Followed = [.. rules.Rules.Where(rule => rule.Kind == RuleKind.Follow && rule.Governs(Access.Read))
            .Select(rule => (rule, entity.FindNavigation(FieldPath.Of(rule.Test))))];
        _blank = new(() => Blanks.Of(entity.ClrType));
    }

    public IEntityType Entity { get; }

    public TypeRules Rules { get; }

    public Column[] Columns { get; }

    public EmbeddedField[] Embedded { get; }

    public bool KeepsHistory { get; }

    public (Rule Rule, INavigation? Parent)[] Followed { get; }

    /// <summary>A newly constructed object, whose values WritableIf does not judge on create. Where there is none, it judges every value.</summary>
    public object? Blank => _blank.Value;

    public (Stamp Stamp, int Column)[] Stamps => field ??= [.. Rules.Stamps.Select(stamp => (stamp, IndexOf(stamp.Field)))];

    public ValueRules OnValues => field ??= new(this);

    public RuleRoutes[] Routes => field ??= [.. Rules.Rules.Select(rule => new RuleRoutes(this, rule))];

    public PinPlan Pins => field ??= new(this);

    public HistoryPlan History => field ??= new(this);

    private Dictionary<IProperty, int> Indexes => field ??= Columns.Index().ToDictionary(column => column.Item.Property, column => column.Index);

    public int IndexOf(string field) => Array.FindIndex(Columns, column => column.Path == field);

    public int IndexOf(IProperty property) => Indexes[property];

    public bool IsStamped(int column) => Array.Exists(Stamps, stamp => stamp.Column == column);
}
