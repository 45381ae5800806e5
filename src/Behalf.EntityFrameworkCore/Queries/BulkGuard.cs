using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf;

/// <summary>Keeps ExecuteDelete to the rows that may be deleted, and refuses the bulk writes that would skip a check.</summary>
internal static class BulkGuard
{
    private const string Remedy = "Load the rows, change or remove them, and call SaveChanges.";

    public static Expression Apply(Expression query, ModelRules rules, QueryCompilationContext compilation)
    {
        if (query is not MethodCallExpression { Method.Name: "ExecuteDelete" or "ExecuteUpdate" } call || call.Method.DeclaringType != typeof(EntityFrameworkQueryableExtensions))
        {
            return query;
        }

        string name = call.Method.Name;
        Expression source = call.Arguments[0];
        if (compilation.Model.FindEntityType(RuleMarkers.ItemType(source)) is not { } entity)
        {
            throw new InvalidOperationException($"Behalf cannot tell which table {name} would change through a projection. Call it on a query of entities.");
        }

        ProtectedType[] types = [.. entity.GetDerivedTypesInclusive().Select(rules.For).OfType<ProtectedType>()];
        if (types.Any(type => type.KeepsHistory))
        {
            throw new InvalidOperationException($"{name} would skip the history of {entity.ShortName()}. {Remedy}");
        }

        if (name == "ExecuteDelete")
        {
            return types.Length == 0 ? query : call.Update(null, [RuleMarkers.Where(source, row => RuleMarkers.AllowsCall(row, Access.Delete))]);
        }

        // A setter can also reach a protected row through a navigation, or point a foreign key at a hidden one.
        string?[] targets = [.. call.Arguments[1].Nodes().OfType<NewExpression>().Select(setter => setter.Arguments.FirstOrDefault())
            .OfType<LambdaExpression>().Select(target => FieldPath.Of(target.Body)?.Split('.')[0])];
        bool reachesProtected = targets.Length == 0 || targets.Any(target => target is null || entity.FindNavigation(target) is { TargetEntityType: var other } && !other.IsOwned());
        if (reachesProtected || types.Any(type => type.Stamps.Any(stamp => stamp is { OnEverySave: true, FromActor: null } && !targets.Contains(stamp.Field))))
        {
            throw new InvalidOperationException($"ExecuteUpdate on {entity.ShortName()} would skip a time stamp, or sets something other than its own properties. {Remedy}");
        }

        if (types.Length > 0 || targets.Any(target => entity.FindProperty(target!)?.GetContainingForeignKeys().Any(key => rules.Guards(key.PrincipalEntityType)) == true))
        {
            ActorParameters.RequireSystem(compilation, entity.ClrType, $"ExecuteUpdate cannot check the changed {entity.ShortName()} rows against the policies. {Remedy}");
        }

        return query;
    }
}
