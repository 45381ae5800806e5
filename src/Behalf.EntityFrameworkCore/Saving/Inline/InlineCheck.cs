using System.Collections.Concurrent;
using System.Globalization;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;

#pragma warning disable EF1001 // EF Core has no public way to finish SQL for one pattern of null parameters.

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>
/// Clauses that memory cannot judge, for the database to test on a stored row in the statement that writes it. They
/// become SQL by the same steps as in a query.
/// </summary>
internal sealed class InlineCheck
{
    private static readonly ConditionalWeakTable<ProtectedType, ConcurrentDictionary<string, InlineCheck>> Known = [];
    private static int _count;

    private readonly string _prefix =
        string.Create(CultureInfo.InvariantCulture, $"rule{Interlocked.Increment(ref _count)}");

    private readonly ConcurrentDictionary<string, InlineSql?> _byNulls = new();
    private readonly ProtectedType _type;
    private readonly SelectExpression _passing;
    private readonly RelationalParameterBasedSqlProcessorParameters _options;
    private readonly Func<QueryContext, object> _setParameters;

    private InlineCheck(DbContext db, ProtectedType type, List<Clause> clauses)
    {
        Expression rows = QueryParts.AllRows(db, type.Entity);
        QueryCompilationContext compilation = db.GetService<IQueryCompilationContextFactory>().Create(async: false);
        var relational = RelationalOptionsExtension.Extract(db.GetService<IDbContextOptions>());

        _type = type;
        _passing = Translate(db, compilation, OnesFor(db, RuleMarkers.Where(rows, row => Meets(clauses, row))));
        _options = new(relational.UseRelationalNulls, relational.ParameterizedCollectionMode);

        // Whatever this compilation yields first sets every parameter that it has come to know. The query is never run.
        _setParameters = compilation.CreateQueryExecutor<IEnumerable<object?[]>>(OnesFor(db, rows));
    }

    /// <summary>Whether the database has shown that it never takes this check.</summary>
    public bool IsRefused { get; set; }

    public static InlineCheck For(DbContext db, ProtectedType type, List<Clause> clauses) =>
        Known.GetOrAdd(type, static _ => []).GetOrAdd(
            string.Join('&', clauses),
            static (_, given) => new(given.db, given.type, given.clauses),
            (db, type, clauses));

    /// <summary>The check for the current actor, or null if it cannot stand in a write.</summary>
    public BoundCheck? Bind(DbContext db)
    {
        QueryContext call = db.GetService<IQueryContextFactory>().Create();
        _setParameters(call);
        Dictionary<string, object?> values = call.Parameters;

        // As with a query, each pattern of nulls has its own SQL.
        string nulls = string.Create(values.Count, values, static (marks, all) =>
        {
            int place = 0;
            foreach (object? value in all.Values)
            {
                marks[place++] = value is null ? '0' : '1';
            }
        });
        if (!_byNulls.TryGetValue(nulls, out InlineSql? sql))
        {
            sql = SqlFor(db, values, out bool suitsOthers);
            if (suitsOthers)
            {
                _byNulls[nulls] = sql;
            }
        }

        return sql is null ? null : new(sql, values);
    }

    private static Expression Meets(List<Clause> clauses, Expression row)
    {
        Expression Favours(MappedRule rule) => rule.OutcomeAgainstActor
            ? Expression.Not(RuleMarkers.HoldsCall(row, rule))
            : RuleMarkers.HoldsCall(row, rule);

        return clauses.Select(clause => clause.Rules.Select(Favours).Aggregate(Expression.OrElse))
            .Aggregate(Expression.AndAlso);
    }

    private static Expression OnesFor(DbContext db, Expression rows) =>
        PreparedLookups.Detached(QueryParts.Select(db, rows, _ => []));

    private static SelectExpression Translate(DbContext db, QueryCompilationContext compilation, Expression query)
    {
        QueryCompilationContextDependencies steps = db.GetService<QueryCompilationContextDependencies>();
        query = steps.QueryTranslationPreprocessorFactory.Create(compilation).Process(query);
        query = steps.QueryableMethodTranslatingExpressionVisitorFactory.Create(compilation).Translate(query);
        query = steps.QueryTranslationPostprocessorFactory.Create(compilation).Process(query);
        return (SelectExpression)((ShapedQueryExpression)query).QueryExpression;
    }

    private InlineSql? SqlFor(DbContext db, Dictionary<string, object?> values, out bool suitsOthers)
    {
        Expression finished = db.GetService<RelationalShapedQueryCompilingExpressionVisitorDependencies>()
            .RelationalParameterBasedSqlProcessorFactory.Create(_options)
            .Process(_passing, values, out suitsOthers);
        return InlineSql.From(db, (SelectExpression)finished, _type.Layout.Tables[0], _prefix);
    }
}
