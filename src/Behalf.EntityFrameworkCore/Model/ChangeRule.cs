using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Rules;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>A RequireOfChange on one entity type. It is judged in C#, on the values that the database holds.</summary>
internal sealed class ChangeRule
{
    private readonly ProtectedType _type;
    private readonly List<Func<IRowState, IRowState, object?>> _inputs = [];
    private readonly List<(ParameterExpression Row, string Path)> _reads = [];
    private readonly RowCheck _check;

    /// <exception cref="PolicyException">The test reads something other than the row's own values.</exception>
    public ChangeRule(ProtectedType type, Rule declared)
    {
        _type = type;
        Declared = declared;
        _check = new Check(this).Compile(RuleParser.ConditionOf(declared));
        Columns = [.. type.Columns.Where(column => _reads.Exists(read => FieldPath.Contains(read.Path, column.Path)))];
        ReadsEmbeddedField =
            type.Embedded.Any(field => _reads.Exists(read => FieldPath.Overlap(read.Path, field.Path)));
    }

    public Rule Declared { get; }

    public Column[] Columns { get; }

    public bool ReadsEmbeddedField { get; }

    /// <summary>The rule on one row, for a bulk update that leaves alone all that it reads of the new row.</summary>
    public MappedRule WhereUnchanged => field ??= OnOneRow();

    /// <summary>Whether a database can judge <see cref="WhereUnchanged"/>. That is tried with the model.</summary>
    public bool CanBeSql { get; set; }

    private ParameterExpression Was => Declared.Test.Parameters[1];

    private ParameterExpression Now => Declared.Test.Parameters[2];

    public bool Holds(IActor? actor, IRowState was, IRowState now) =>
        _check(actor, _inputs.Select(input => input(was, now)).ToArray()) == true;

    public bool ReadsOfNewRow(string path) =>
        _reads.Exists(read => read.Row == Now && FieldPath.Overlap(read.Path, path));

    // The row may have changed its type, and with it the places of its fields.
    private static object? ValueIn(IRowState row, string path) =>
        row.Type.FindColumn(path) is { } column ? row[column] : null;

    private static string? TextIn(IRowState row, string path) =>
        Array.Find(row.Type.Embedded, field => field.Path == path) is { } found ? row.TextOf(found) : null;

    /// <summary>Drops what a test that is settled makes needless, since that might not become SQL.</summary>
    private static Expression Folded(Expression node) => node switch
    {
        BinaryExpression { NodeType: ExpressionType.OrElse, Left: ConstantExpression { Value: true } } =>
            Constant(true),
        BinaryExpression { NodeType: ExpressionType.AndAlso, Left: ConstantExpression { Value: false } } =>
            Constant(false),
        _ => node,
    };

    private (ParameterExpression Row, string Path)? ReadAt(Expression node) =>
        node is not UnaryExpression && FieldPath.Of(node) is { } path
        && node.Nodes().Find(part => part == Was || part == Now) is ParameterExpression row
            ? (row, path)
            : null;

    /// <summary>The path in <c>was.Address == now.Address</c>, or null for any other node.</summary>
    private string? ComparedWithItself(Expression node) =>
        node is BinaryExpression pair && pair.IsEquality()
        && ReadAt(pair.Left.WithoutCasts()) is { } left && ReadAt(pair.Right.WithoutCasts()) is { } right
        && left.Row != right.Row && left.Path == right.Path
        && !pair.Nodes().Exists(part => part is UnaryExpression cast && cast.Type.IsNarrowerThan(cast.Operand.Type))
        && _type.HoldsValuesAt(left.Path)
            ? left.Path
            : null;

    /// <summary>The member in <c>was.Address == null</c>, or null for any other node.</summary>
    private (ParameterExpression Row, string Path)? ComparedWithNull(Expression node)
    {
        if (node is not BinaryExpression pair || !pair.IsEquality()
            || !(pair.Left.IsNullConstant() || pair.Right.IsNullConstant()))
        {
            return null;
        }

        Expression member = (pair.Left.IsNullConstant() ? pair.Right : pair.Left).WithoutCasts();
        return ReadAt(member) is { } read && !member.Type.IsCollection() && _type.HoldsValuesAt(read.Path)
            ? read
            : null;
    }

    /// <summary>How to work out a node from the two rows, or null if it is not one of their values.</summary>
    private Func<IRowState, IRowState, object?>? InputAt(Expression node)
    {
        if (ComparedWithItself(node) is { } member)
        {
            _reads.AddRange([(Was, member), (Now, member)]);
            return (was, now) => AreSame(member, was, now) == (node.NodeType == ExpressionType.Equal);
        }

        if (ComparedWithNull(node) is { } optional)
        {
            _reads.Add(optional);
            bool asksIfThere = node.NodeType == ExpressionType.NotEqual;
            return (was, now) => IsThere(optional.Path, optional.Row == Was ? was : now) == asksIfThere;
        }

        if (ReadAt(node) is not var (row, path) || ReaderOf(path) is not { } read)
        {
            return null;
        }

        _reads.Add((row, path));
        return row == Was ? (was, _) => read(was) : (_, now) => read(now);
    }

    private Func<IRowState, object?>? ReaderOf(string path)
    {
        if (_type.FindColumn(path) is not null)
        {
            return row => ValueIn(row, path);
        }

        EmbeddedField? embedded = Array.Find(_type.Embedded, field => field.Path == path);
        return embedded is { CanBeReadFromText: true } ? row => embedded.ValueOf(TextIn(row, path)) : null;
    }

    /// <summary>A required complex member has columns of the row's own, and is always there.</summary>
    private bool IsThere(string member, IRowState row) => _type.FindColumn(member) is not null
        ? ValueIn(row, member) is not null
        : _type.Columns.Any(column => FieldPath.Contains(member, column.Path))
            || _type.Embedded.Any(field =>
                FieldPath.Contains(member, field.Path) && TextIn(row, field.Path) is not null);

    private bool AreSame(string member, IRowState was, IRowState now) =>
        _type.Columns.Where(column => FieldPath.Contains(member, column.Path))
            .All(column => column.Same(ValueIn(was, column.Path), ValueIn(now, column.Path)))
        && _type.Embedded.Where(field => FieldPath.Contains(member, field.Path))
            .All(field => TextIn(was, field.Path) == TextIn(now, field.Path));

    private MappedRule OnOneRow()
    {
        Expression body = Declared.Test.Body
            .Rewrite(node => ComparedWithItself(node) is null ? null : Constant(node.NodeType == ExpressionType.Equal))
            .RewriteUpwards(Folded)
            .Replace(Now, Was);
        var rule = new Rule(
            RuleKind.Require, null, null, Lambda(body, Declared.Me!, Was), Declared.File, Declared.Line);
        return new(_type, new(rule, _type.Policy), _type.Rules.Count + Array.IndexOf(_type.ChangeRules, this));
    }

    private sealed class Check(ChangeRule rule) : MemoryCheck
    {
        // The same test is bound again for visitors, later and on any thread, and must then add no input.
        private readonly Dictionary<Expression, Expression> _bound = [];

        protected override bool MustAgreeWithDatabase(Expression test) => false;

        protected override Expression Bind(Expression part) =>
            _bound.TryGetValue(part, out Expression? known) ? known : _bound[part] = BindAnew(part);

        private Expression BindAnew(Expression part)
        {
            Expression bound = part.Rewrite(node => rule.InputAt(node) is { } input ? Add(input).To(node.Type) : null);
            if (bound.Nodes().Exists(node => node == rule.Was || node == rule.Now || RuleParser.IsDatabaseOnly(node)))
            {
                throw RowTestParser.Unsupported(
                    rule.Declared,
                    part,
                    "RequireOfChange reads only the row's own mapped values, and an owned collection only whole, as in "
                    + "now.Items == was.Items. Put a test of other rows in a Deny.");
            }

            return bound;
        }

        private BinaryExpression Add(Func<IRowState, IRowState, object?> input)
        {
            rule._inputs.Add(input);
            return ArrayIndex(Row.To(typeof(object?[])), Constant(rule._inputs.Count - 1));
        }
    }
}
