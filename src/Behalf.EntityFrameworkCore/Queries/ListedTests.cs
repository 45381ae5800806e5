using System.Diagnostics;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.RegularExpressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Turns <c>me.Paths.Any(p => row.Path.StartsWith(p))</c> into SQL. The test is translated once, with parameters that
/// stand in for an item's values. When the query runs, it is repeated for each item, and the copies are joined by OR.
/// </summary>
/// <remarks>Not every database can search a list of records, and in this form each can use its indexes.</remarks>
internal sealed partial class ListedTests(ISqlExpressionFactory sql)
    : IMethodCallTranslatorPlugin, IMethodCallTranslator
{
    private const string AnyFunction = "behalf_any";
    private const string TextFunction = "behalf_text";

    // SQLite refuses more than a thousand ORs in a row.
    private const int LongestChain = 100;

    public IEnumerable<IMethodCallTranslator> Translators => [this];

    /// <param name="values">The parameter that holds the <see cref="ValuesByItem"/>.</param>
    /// <param name="test">The test of one item.</param>
    public static Expression Any(string values, Expression test) =>
        Expression.Call(((Func<string, bool, bool>)AnyItem).Method, Expression.Constant(values), test);

    /// <summary>Hides that a text is a parameter, or EF Core would make a LIKE pattern of the stand-in.</summary>
    public static Expression Text(Expression standIn) =>
        Expression.Call(((Func<string, string>)ItemText).Method, standIn);

    public SqlExpression? Translate(
        SqlExpression? instance,
        MethodInfo method,
        IReadOnlyList<SqlExpression> arguments,
        IDiagnosticsLogger<DbLoggerCategory.Query> logger)
    {
        if (method.DeclaringType != typeof(ListedTests))
        {
            return null;
        }

        string name = method.Name == nameof(AnyItem) ? AnyFunction : TextFunction;
        return sql.Function(name, arguments, nullable: true, arguments.Select(_ => false), method.ReturnType);
    }

    /// <summary>The statement with each such test written out, and the items' values added as parameters.</summary>
    public Expression Expand(Expression statement, ParametersCacheDecorator parameters) =>
        statement.Nodes().Exists(node => node is SqlFunctionExpression { Name: AnyFunction })
            ? statement.RewriteUpwards(node => node is SqlFunctionExpression { Name: AnyFunction } any
                ? Expand(any, parameters.GetAndDisableCaching())
                : node)
            : statement;

    private static bool AnyItem(string values, bool test) => throw new UnreachableException();

    private static string ItemText(string standIn) => throw new UnreachableException();

    [GeneratedRegex(@"behalf_\d+")]
    private static partial Regex ActorParameterName();

    /// <summary>A parameter that EF Core has derived from a stand-in would hold nothing of the item's.</summary>
    private static void RefuseDerived(SqlExpression test, ValuesByItem items)
    {
        foreach (SqlParameterExpression parameter in test.Nodes().OfType<SqlParameterExpression>())
        {
            string origin = ActorParameterName().Match(parameter.InvariantName).Value;
            if (origin != parameter.InvariantName && items.Values.ContainsKey(origin))
            {
                throw new InvalidOperationException(
                    "A rule uses an item of a list in a way that cannot become SQL. Compare the item's plain values.");
            }
        }
    }

    private static SqlExpression ForItem(
        SqlExpression test, ValuesByItem items, int item, Dictionary<string, object?> all)
    {
        SqlParameterExpression Own(SqlParameterExpression standIn, RelationalTypeMapping? mapping)
        {
            string name = string.Create(CultureInfo.InvariantCulture, $"{standIn.InvariantName}_{item}_");
            all[name] = items.Values[standIn.InvariantName][item];
            return new(name, name, standIn.Type, standIn.IsNullable, standIn.TranslationMode, mapping);
        }

        return (SqlExpression)test.Rewrite(node => node switch
        {
            SqlFunctionExpression { Name: TextFunction, Arguments: [SqlParameterExpression standIn] } text =>
                Own(standIn, text.TypeMapping),
            SqlParameterExpression standIn when items.Values.ContainsKey(standIn.InvariantName) =>
                Own(standIn, standIn.TypeMapping),
            _ => null,
        });
    }

    private SqlExpression Expand(SqlFunctionExpression any, Dictionary<string, object?> all)
    {
        var items = (ValuesByItem)all[(string)((SqlConstantExpression)any.Arguments![0]).Value!]!;
        SqlExpression test = any.Arguments[1];
        RefuseDerived(test, items);
        return items.Count == 0
            ? sql.Constant(false, any.TypeMapping)
            : Either([.. Enumerable.Range(0, items.Count).Select(item => ForItem(test, items, item, all))]);
    }

    private SqlExpression Either(SqlExpression[] tests)
    {
        if (tests.Length <= LongestChain)
        {
            return tests.Aggregate(sql.OrElse);
        }

        SqlExpression one = sql.ApplyDefaultTypeMapping(sql.Constant(1));
        SqlExpression Apart(SqlExpression[] chain) =>
            sql.GreaterThanOrEqual(sql.Case([new CaseWhenClause(Either(chain), one)], sql.Constant(0)), one);

        return Either([.. tests.Chunk(LongestChain).Select(Apart)]);
    }
}
