using System.Linq.Expressions;

namespace Behalf.Rules;

/// <summary>What one policy's constructor declared.</summary>
internal sealed class Declarations(Type rowType)
{
    public Type RowType => rowType;

    public List<Rule> Rules { get; } = [];

    public List<Stamp> Stamps { get; } = [];

    public bool KeepsHistory { get; set; }

    /// <summary>What an actor needs on a row, beside read, to see its history.</summary>
    public List<Access> HistoryNeeds { get; } = [];

    public List<string> Unrecorded { get; } = [];

    public List<string> Masked { get; } = [];

    /// <summary>The names under which history knew the type, where the field is null, or one of its fields.</summary>
    public List<(string? Field, string Name)> FormerNames { get; } = [];

    public static Declarations OpenToAnyone(Type rowType)
    {
        var open = new Declarations(rowType);
        LambdaExpression always = Expression.Lambda(Expression.Constant(true), Expression.Parameter(rowType));
        open.Add(new(RuleKind.AllowAnyone, Access.All, field: null, always, file: "Unprotected", line: 0));
        return open;
    }

    public Rule Add(Rule rule)
    {
        Rules.Add(rule);
        return rule;
    }

    /// <summary>Adds one rule for each thing that the parent must allow.</summary>
    public void Follow(LambdaExpression parent, Access access, bool isPartOf, string file, int line)
    {
        ArgumentNullException.ThrowIfNull(access);
        static Access NeededOfParent(Access part) =>
            part == Access.Create || part == Access.Delete ? Access.Update : part;

        IEnumerable<Access> readFirst = access.Parts.OrderBy(part => part != Access.Read);
        foreach (IGrouping<Access, Access> parts in readFirst.GroupBy(NeededOfParent))
        {
            Access granted = parts.Aggregate((some, more) => some | more);
            Add(new(RuleKind.Follow, granted, field: null, parent, file, line)
            {
                ParentAccess = parts.Key,
                IsPartOf = isPartOf,
            });
        }
    }
}

/// <summary>
/// A field that Behalf fills in: from the actor, or with the time where <paramref name="FromActor"/> is null.
/// </summary>
internal sealed record Stamp(
    string Field, bool OnEverySave, Func<IActor, object?>? FromActor, Delegate? Declared = null);
