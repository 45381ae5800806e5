using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>An entity type that has a policy. What start-up does not need is worked out on first use.</summary>
internal sealed class ProtectedType
{
    private readonly Lazy<object?> _blank;
    private readonly Lazy<ChangeRule[]> _changeRules;

    public ProtectedType(IEntityType entity, TypeRules policy, DatabaseFacts database)
    {
        Entity = entity;
        Policy = policy;
        Database = database;
        History = new(policy);
        KeepsHistory = policy.Policies.Any(declared => declared.KeepsHistory);
        Rules = new([.. policy.Rules.Select((rule, ordinal) => new MappedRule(this, rule, ordinal))]);

        MappedPath[] fields = [.. MappedPath.AllOf(entity)];
        Columns = [.. fields.Where(path => !path.IsEmbedded)
            .Select((path, ordinal) => new Column(path, ordinal, History.RecordingOf(path), database))];
        MappedPath[] embedded = [.. fields.Where(path => path.IsEmbedded)];
        Embedded = [.. embedded.Concat(OptionalMembers.Holding(embedded))
            .Select((path, ordinal) => new EmbeddedField(path, ordinal, database.Dialect))];
        _blank = new(() => Blanks.Of(entity.ClrType));
        _changeRules = new(() => [.. policy.ChangeRules.Select(rule => new ChangeRule(this, rule))]);
    }

    public IEntityType Entity { get; }

    /// <summary>The merged policies, with their checks on objects.</summary>
    public TypeRules Policy { get; }

    public DatabaseFacts Database { get; }

    public RuleSet<MappedRule> Rules { get; }

    public Column[] Columns { get; }

    public EmbeddedField[] Embedded { get; }

    /// <summary>What a query must read to get at every embedded field.</summary>
    public MappedPath[] EmbeddedSources =>
        field ??= [.. Embedded.Select(embedded => embedded.Queried).DistinctBy(path => path.Name)];

    public bool KeepsHistory { get; }

    public HistoryPlan History { get; }

    /// <summary>One rule for each Follow and PartOf: the one that grants reading, if it does.</summary>
    public IEnumerable<MappedRule> Followed =>
        Rules.Where(rule => rule.Kind == RuleKind.Follow).DistinctBy(rule => rule.Declared.Test);

    /// <summary>The foreign keys that make the row a part of another.</summary>
    public IForeignKey[] PartKeys => field ??=
        [.. Followed.Where(rule => rule.Declared.IsPartOf).Select(rule => rule.Parent!.ForeignKey).Distinct()];

    public ChangeRule[] ChangeRules => _changeRules.Value;

    /// <summary>
    /// A newly constructed object, whose values WritableIf does not judge on create. Without one, it judges all.
    /// </summary>
    public object? Blank => _blank.Value;

    public StampedColumn[] Stamps =>
        field ??= [.. Policy.Stamps.Select(stamp => new StampedColumn(stamp, FindColumn(stamp.Field)!))];

    public TableLayout Layout => field ??= new(Entity);

    private Dictionary<IProperty, Column> ByProperty => field ??= Columns.ToDictionary(column => column.Property);

    private HashSet<string> FieldNames => field ??=
    [
        .. Columns.Select(column => column.Path),
        .. Embedded.Select(embedded => embedded.Path),
        .. Entity.GetSkipNavigations().Select(link => link.Name),
    ];

    /// <summary>
    /// The rule with this ordinal. The one-row forms of the RequireOfChange rules come after the others.
    /// </summary>
    public MappedRule RuleAt(int ordinal) =>
        ordinal < Rules.Count ? Rules[ordinal] : ChangeRules[ordinal - Rules.Count].WhereUnchanged;

    public Column? FindColumn(string path) => Array.Find(Columns, column => column.Path == path);

    /// <summary>The column that an expression reads from a row of this type, or null if it is anything else.</summary>
    public Column? ColumnAt(Expression node, ParameterExpression row) =>
        MappedRule.PathOf(node, row) is { } path && !node.CastsAway(row, Entity.ClrType) ? FindColumn(path) : null;

    public Column ColumnOf(IProperty property) => ByProperty[property];

    /// <summary>A key of this type as its columns would keep it.</summary>
    public RowKey Shortened(RowKey key) => new(key.Key, [.. key.Key.Properties.Zip(
        key.Values, (part, value) => ColumnOf(part).Type.TryPredict(value, out object? stored) ? stored : value)]);

    /// <summary>The rules that may let a foreign key name a hidden row.</summary>
    public MappedRule[] RulesThatOpen(IForeignKey key) => [.. Rules.Where(rule => rule.OpenedKey == key)];

    public bool IsStamped(Column column) => Array.Exists(Stamps, stamp => stamp.Column == column);

    /// <summary>
    /// Whether a new row's value is the caller's choice, and not what any new object of this type would hold.
    /// </summary>
    public bool IsSuppliedOnCreate(Column column, object? value)
    {
        IProperty property = column.Property;
        if (property.GetBeforeSaveBehavior() == PropertySaveBehavior.Ignore)
        {
            return false;
        }

        if (property == Entity.FindDiscriminatorProperty())
        {
            return !Equals(value, Entity.GetDiscriminatorValue());
        }

        if (Blank is null)
        {
            return !(property.ValueGenerated.HasFlag(ValueGenerated.OnAdd) && column.Same(value, property.Sentinel));
        }

        return !column.Same(column.ValueIn(Blank), value);
    }

    /// <summary>Whether this is the very name of a column, an embedded field or a many-to-many collection.</summary>
    public bool HasField(string path) => FieldNames.Contains(path);

    /// <summary>Whether a path names a column or an embedded field, or a member that holds such.</summary>
    public bool HoldsValuesAt(string path) => Columns.Select(column => column.Path)
        .Concat(Embedded.Select(embedded => embedded.Path))
        .Any(field => FieldPath.Contains(path, field));

    /// <summary>Whether a path names something that is saved, or a member that holds such.</summary>
    public bool Saves(string path) => FieldNames.Any(name => FieldPath.Overlap(name, path));
}
