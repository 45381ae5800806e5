using System.Linq.Expressions;

namespace Behalf.Conditions;

/// <summary>Tells which parts of one rule read the row, and which the actor.</summary>
internal sealed class RuleReads
{
    // The row, and each lambda parameter that stands for an item of one of its collections.
    private readonly HashSet<Expression> _rows;

    // Each lambda parameter that stands for an item of a list of the actor's or of a pass.
    private readonly HashSet<Expression> _granted = [];

    public RuleReads(Rule rule, Expression body)
    {
        Me = rule.Me;
        _rows = [.. rule.Test.Parameters.Where(parameter => parameter != Me)];
        foreach (Expression node in body.Nodes())
        {
            if (node is MethodCallExpression { Arguments: [var items, LambdaExpression each] } && Row(items))
            {
                _rows.UnionWith(each.Parameters);
            }
        }
    }

    /// <summary>The parameter that stands for the actor, if the rule has one.</summary>
    public ParameterExpression? Me { get; }

    public void AddItem(ParameterExpression item) => _rows.Add(item);

    /// <summary>Notes that a parameter stands for the items of a list that the app computes.</summary>
    public void AddListed(ParameterExpression item, Expression list)
    {
        if (MayBeMissing(list))
        {
            _granted.Add(item);
        }
    }

    /// <summary>Whether a null here means that the actor lacks something, and so equals no row's value.</summary>
    public bool MayBeMissing(Expression node) =>
        node.Nodes().Exists(part => part == Me || _granted.Contains(part) || PassReads.PassOfValue(part) is not null);

    /// <summary>Whether the expression needs the row or the database, and so cannot be computed ahead.</summary>
    public bool Row(Expression node) =>
        node.Nodes().Exists(part => _rows.Contains(part) || RuleParser.IsDatabaseOnly(part));

    public bool Actor(Expression node) => Me is not null && node.Nodes().Contains(Me);
}
