using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Checks a type's rules against column values in memory, and answers only where the database is sure to agree.</summary>
internal sealed class ValueRules(ProtectedType type)
{
    private readonly RowCheck?[] _checks = new RowCheck?[type.Rules.Rules.Length];

    /// <summary>For each rule, the indexes of the columns that it may read.</summary>
    public int[][] ColumnsReadBy { get; } =
    [
        .. type.Rules.Rules.Select(rule => rule.Test.Body.Nodes().Where(node => IsPathFrom(node, rule.Test.Parameters[^1]))
            .Select(node => type.IndexOf(FieldPath.Of(node)!)).Where(column => column >= 0).Distinct().ToArray()),
    ];

    /// <summary>The rule's outcome, or null. <paramref name="values"/> is indexed as the type's columns are.</summary>
    public bool? Holds(int rule, IActor? actor, object?[] values) =>
        (_checks[rule] ??= new Check(type, type.Rules.Rules[rule].Test.Parameters[^1]).Compile(type.Rules.ConditionOf(rule)))(actor, values);

    private static bool IsPathFrom(Expression node, ParameterExpression row) =>
        node is not UnaryExpression && FieldPath.Of(node) is not null && node.Nodes().Contains(row);

    private sealed class Check(ProtectedType type, ParameterExpression declaredRow) : MemoryCheck
    {
        protected override Expression? Bind(Expression part)
        {
            Expression bound = part.Rewrite(node => IndexOf(node) is int column ? ArrayIndex(Row.To(typeof(object?[])), Constant(column)).To(node.Type) : null);
            return bound.Nodes().Exists(node => node == declaredRow || RuleParser.IsDatabaseOnly(node)) ? null : bound;
        }

        protected override Expression Test(Expression test, bool unknown)
        {
            Column[] read = [.. test.Nodes().Select(IndexOf).OfType<int>().Select(column => type.Columns[column])];
            bool isNullTest = test is MemberExpression { Member.Name: "HasValue" }
                or BinaryExpression { NodeType: ExpressionType.Equal, Right: ConstantExpression { Value: null } };
            bool isEquality = test switch
            {
                BinaryExpression { NodeType: ExpressionType.Equal } equal => IsPlain(equal.Left) && IsPlain(equal.Right),
                MethodCallExpression { Method.Name: nameof(Enumerable.Contains), Object: null, Arguments: [ActorValue, var item] } => IsPlain(item),
                _ => false,
            };
            if (read.Length > 0 && (isNullTest || read.All(column => column.IsDiscrete && (isEquality || KeepsOrder(column)))))
            {
                return base.Test(test, unknown);
            }

            // Texts that are equal here are equal under any collation. Texts that differ here may still be equal there.
            return isEquality && !unknown && read.All(column => column.IsDiscrete || column.StoredType == typeof(string))
                ? base.Test(test, unknown)
                : Assume(unknown);
        }

        private static bool KeepsOrder(Column column) =>
            column.Property.GetValueConverter() is null && column.StoredType != typeof(string) && column.StoredType != typeof(Guid);

        private bool IsPlain(Expression operand) => operand switch
        {
            UnaryExpression { NodeType: ExpressionType.Convert } cast => IsPlain(cast.Operand),
            MemberExpression { Member.Name: "Value", Expression: { } owner } when Nullable.GetUnderlyingType(owner.Type) is not null => IsPlain(owner),
            _ => operand is ActorValue or ConstantExpression || IndexOf(operand) is not null,
        };

        private int? IndexOf(Expression node) => IsPathFrom(node, declaredRow) && type.IndexOf(FieldPath.Of(node)!) is >= 0 and var column ? column : null;
    }
}
