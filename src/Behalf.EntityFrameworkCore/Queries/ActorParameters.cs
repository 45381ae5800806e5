using System.Collections;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The query parameters that carry the actor. Each is read anew whenever the query runs.</summary>
/// <remarks>
/// EF Core keeps one SQL text for each pattern of nulls, and folds <c>@p IS NOT NULL</c> away.
/// So a test that is true or null leaves each role with only its own conditions.
/// </remarks>
internal sealed class ActorParameters(QueryCompilationContext compilation, QueryTraits traits)
{
    private const string Prefix = "behalf_";
    private const string FirstName = Prefix + "0";

    private static readonly object True = true;
    private static readonly Type[] KnownToAnyProvider = [typeof(int?), typeof(long?), typeof(Guid?), typeof(string)];

    private readonly Dictionary<object, QueryParameterExpression> _registered = [];

    // The list whose test is being written, if any.
    private ListedValues? _listed;

    /// <summary>Whether a query that has begun to run depends on the actor.</summary>
    public static bool AreIn(QueryContext query) => query.Parameters.ContainsKey(FirstName);

    public static bool IsOne(Expression sql) =>
        sql is SqlParameterExpression parameter && parameter.InvariantName.StartsWith(Prefix, StringComparison.Ordinal);

    public static Array ToArray(IEnumerable? values, Type item)
    {
        if (values?.GetType() == item.MakeArrayType())
        {
            return (Array)values;
        }

        object?[] boxed = [.. values?.Cast<object?>() ?? []];
        if (item.WithoutNull() is { IsEnum: true } named)
        {
            boxed = [.. boxed.SelectMany(number => AsEnum(number, named))];
        }

        var array = Array.CreateInstance(item, boxed.Length);
        Array.Copy(boxed, array, boxed.Length);
        return array;
    }

    /// <summary>Every scoped query reads this one, so it is also where nobody is refused.</summary>
    /// <remarks>All the tables of a query share it, and the first gives its type to that refusal.</remarks>
    public Expression IsSystem(Type rowType) => Flag(nameof(IsSystem), () => Current.Require(rowType).IsSystem);

    /// <summary>A test that holds where the value is not null.</summary>
    public Expression Gate(ActorValue value)
    {
        // Each parameter costs time in every execution, so a value serves as its own gate where it can.
        return KnownToAnyProvider.Contains(value.Type.OrNull())
            ? IsSet(NullableValue(value))
            : Flag((value, nameof(Gate)), value, read => read is not null);
    }

    public Expression Value(ActorValue value)
    {
        Expression parameter = NullableValue(value).To(value.Type);
        return value.Type == typeof(string) && _listed?.Varies(value) == true ? ListedTests.Text(parameter) : parameter;
    }

    /// <summary>A value that is worked out for the context each time the query runs.</summary>
    public Expression Computed(Type type, Func<DbContext, object?> compute)
    {
        Expression context = Property(QueryCompilationContext.QueryContextParameter, nameof(QueryContext.Context));
        return Register(new object(), type, Invoke(Constant(compute), context));
    }

    /// <summary>Holds where some item of a list passes a test, which <paramref name="build"/> writes once.</summary>
    public Expression AnyOf(Condition.SomeListed list, Func<Expression> build)
    {
        ListedValues values = _listed = new(list);
        Expression test = build();
        _listed = null;
        return ListedTests.Any(Register(values, typeof(object), values.Compute).Name, test);
    }

    public Expression List(ActorValue list, Type item)
    {
        Type array = item.MakeArrayType();

        // The list of another role's rule is null, and is worked out on each run all the same.
        var none = Array.CreateInstance(item, 0);
        object Shape(object? read) => read is IEnumerable values ? ToArray(values, item) : none;

        string name = Register((list, nameof(List)), array, list, Shape).Name;
        return new QueryParameterExpression(name, array, traits.ListMode(item));
    }

    public Expression HoldsNull(ActorValue list) => Flag(
        (list, nameof(HoldsNull)),
        list,
        read => read is IEnumerable items && items.Cast<object?>().Contains(null));

    /// <summary>Makes the query throw, each time it runs, for anyone but system who fails the test.</summary>
    public void Require(Type rowType, Func<IActor?, bool> test, string refusal)
    {
        object Check()
        {
            ActorSnapshot current = Current.Require(rowType);
            return current.IsSystem || test(current.Actor) ? True : throw new InvalidOperationException(refusal);
        }

        Register(new object(), typeof(bool), Check);
    }

    /// <summary>Makes the query throw, each time it runs, for anyone but system.</summary>
    public void RequireSystem(Type rowType, string refusal) => Require(rowType, _ => false, refusal);

    /// <summary>Nothing, if the enum cannot hold the number.</summary>
    private static object?[] AsEnum(object? number, Type type)
    {
        if (number is null || number.GetType() == type)
        {
            return [number];
        }

        object value = Enum.ToObject(type, number);
        return ((IConvertible)value).ToDecimal(null) == ((IConvertible)number).ToDecimal(null) ? [value] : [];
    }

    private static BinaryExpression IsSet(Expression parameter) => NotEqual(parameter, Constant(null, parameter.Type));

    private BinaryExpression Flag(object key, Func<bool> holds) =>
        IsSet(Register(key, typeof(bool?), () => holds() ? True : null));

    private BinaryExpression Flag(object key, ActorValue value, Func<object?, bool> holds) =>
        IsSet(Register(key, typeof(bool?), value, read => holds(read) ? True : null));

    private QueryParameterExpression NullableValue(ActorValue value) =>
        Register(value, value.Type.OrNull(), value, read => read);

    private QueryParameterExpression Register(object key, Type type, ActorValue value, Func<object?, object?> shape)
    {
        if (_listed?.Varies(value) != true)
        {
            return Register(key, type, () => shape(value.Get(Current.Capture().Actor)));
        }

        QueryParameterExpression standIn = Register(key, type, () => null);
        _listed.Add(standIn.Name, value, shape);
        return standIn;
    }

    private QueryParameterExpression Register(object key, Type type, Func<object?> read) =>
        Register(key, type, Invoke(Constant(read)));

    private QueryParameterExpression Register(object key, Type type, InvocationExpression read)
    {
        if (_registered.TryGetValue(key, out QueryParameterExpression? known))
        {
            return known;
        }

        LambdaExpression onEachRun = Lambda(Convert(read, type), QueryCompilationContext.QueryContextParameter);
        return _registered[key] = compilation.RegisterRuntimeParameter($"{Prefix}{_registered.Count}", onEachRun);
    }
}
