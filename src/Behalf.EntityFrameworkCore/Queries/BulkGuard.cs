using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Keeps a bulk write to the rows that allow it, and refuses one that would skip a check, a stamp or history.
/// </summary>
internal sealed class BulkGuard(QueryScope scope, BulkWrite write)
{
    private ModelRules Rules => scope.Rules;

    /// <summary>Whether a save would check or record something about this type's rows.</summary>
    public static bool Watches(ModelRules rules, IEntityType entity)
    {
        SaveDuties duties = rules.DutiesOf(entity);
        return duties.Type is not null
            || duties.HasGuardedOwner
            || duties.GuardedKeys.Length > 0
            || duties.RecordedCascades.Length > 0
            || duties.ColumnSharers.Length > 0;
    }

    public Expression Apply()
    {
        if (write.Entity is not { } entity)
        {
            bool namesWatchedType = write.Call.Nodes().SelectMany(EntitiesOf)
                .SelectMany(named => named.GetDerivedTypesInclusive())
                .Any(named => Watches(Rules, named));
            return namesWatchedType ? throw write.UnknownRows() : write.Call;
        }

        ProtectedType[] types = [.. Rules.Below(entity)];
        ProtectedType[] sharers = [.. SharersOf(entity).SelectMany(Rules.Below)];
        BulkStamps? stamps = sharers.Length == 0 ? BulkStamps.For(write, types, scope) : null;
        if (ObstacleForEveryone(entity, types, sharers, stamps) is { } skipped)
        {
            bool isCounter = stamps is not null && types.Any(type => !IsLeftOutOfHistory(type) && type.KeepsHistory);
            string remedy = isCounter ? " For an atomic update, leave the field out with KeepHistory().Except." : "";
            throw new InvalidOperationException(write.Refusal(skipped) + remedy);
        }

        if (ObstacleForActors(entity, types, sharers, stamps) is { } uncheckable)
        {
            scope.Parameters.RequireSystem(entity.ClrType, write.Refusal(uncheckable));
        }

        RequireWritableFields(entity, types);
        if (types.Length == 0)
        {
            return write.Call;
        }

        Expression allowed = RuleMarkers.Where(write.Source, row => write.Deletes
            ? RuleMarkers.AllowsCall(row, Access.Delete)
            : RuleMarkers.UpdateCall(row, write.FieldNames));
        IEnumerable<Expression> setters = write.Call.Arguments.Skip(1).Select(given => stamps?.AddTo(given) ?? given);
        return write.Call.Update(null, [allowed, .. setters]);
    }

    private IEnumerable<IEntityType> EntitiesOf(Expression node) => node is EntityQueryRootExpression root
        ? [root.EntityType]
        : node.Type.GenericTypeArguments.Append(node.Type).SelectMany(scope.Model.FindEntityTypes);

    /// <summary>The other hierarchies whose values lie in a row that is deleted, or in a column that is set.</summary>
    private IEnumerable<IEntityType> SharersOf(IEntityType entity)
    {
        IEnumerable<ITypeBase> mapped = write.Deletes
            ? entity.GetTableMappings().SelectMany(own => own.Table.EntityTypeMappings).Select(other => other.TypeBase)
            : write.Properties.Select(property => property.DeclaringType);
        return mapped.Select(type => type.ContainingEntityType.Family()).Distinct().Except([entity.Family()]);
    }

    private string? ObstacleForEveryone(
        IEntityType entity, ProtectedType[] types, ProtectedType[] sharers, BulkStamps? stamps)
    {
        IEnumerable<ProtectedType> linked = Rules.DutiesOf(entity).Sides
            .SelectMany(side => Rules.Below(side.PrincipalEntityType));
        IEnumerable<ProtectedType> noticing = types.Where(type => !IsLeftOutOfHistory(type)).Concat(sharers);
        if (noticing.Concat(linked).FirstOrDefault(type => type.KeepsHistory) is { } recorded)
        {
            return $"would skip the history of {recorded.Entity.ShortName()}";
        }

        if (write.Deletes)
        {
            IForeignKey? cascade = Rules.DutiesOf(entity).RecordedCascades.FirstOrDefault();
            return cascade is null
                ? null
                : $"would cascade to {cascade.DeclaringEntityType.ShortName()}, and skip history there or below";
        }

        Stamp? time = types.Concat(sharers).SelectMany(type => type.Policy.Stamps)
            .Where(stamp => stamp is { OnEverySave: true, FromActor: null })
            .FirstOrDefault(stamp => !Array.Exists(write.Fields, field => field.Name == stamp.Field));
        return time is null || stamps is not null ? null : $"would skip the time stamp {time.Field}";
    }

    /// <summary>Whether a save of the same change would leave no entry either.</summary>
    private bool IsLeftOutOfHistory(ProtectedType type)
    {
        bool IsOmitted(MappedPath field) =>
            type.History.RecordingOf(field) == Recording.Omitted
            && !type.Rules.SoftDeletes.Any(rule => rule.Reads(field.Name))
            && (field.Member as IProperty)?.IsKey() != true
            && field.Member != type.Entity.FindDiscriminatorProperty();

        bool changesOtherFields = type.Layout.HasWriteLogic
            || type.Columns.Any(column => column.IsSetByDatabaseOnUpdate && column.Recording != Recording.Omitted);
        return !write.Deletes && !changesOtherFields && write.Fields.All(IsOmitted);
    }

    /// <summary>Why only system may run the statement, or null if anyone may for the rows that allow it.</summary>
    private string? ObstacleForActors(
        IEntityType entity, ProtectedType[] types, ProtectedType[] sharers, BulkStamps? stamps)
    {
        if (Rules.DutiesOf(entity).IsLink)
        {
            return "cannot check the rows that a link joins";
        }

        if (sharers is [var sharer, ..])
        {
            return $"cannot check the {sharer.Entity.ShortName()} that shares the row";
        }

        IEnumerable<string?> obstacles = write.Properties.Select(property => ObstacleIn(property, entity))
            .Concat(types.SelectMany(type => ObstaclesIn(type, stamps)));
        return obstacles.FirstOrDefault(obstacle => obstacle is not null);
    }

    private string? ObstacleIn(IProperty property, IEntityType entity)
    {
        if (property.GetContainingForeignKeys().Any(key => Rules.Guards(key.PrincipalEntityType)))
        {
            return $"cannot check which row {property.Name} would name";
        }

        bool identifiesRow = property.IsKey() || property == entity.FindDiscriminatorProperty();
        return identifiesRow && Rules.Guards(entity.GetRootType())
            ? $"cannot check a row whose {property.Name} changes"
            : null;
    }

    private IEnumerable<string> ObstaclesIn(ProtectedType type, BulkStamps? stamps)
    {
        foreach (MappedPath field in write.Fields)
        {
            bool IsSkipped(Stamp stamp) =>
                (stamp.OnEverySave && stamps is null) || FieldPath.Overlap(stamp.Field, field.Name);

            if (Array.Find(type.Policy.Stamps, IsSkipped) is { } skipped)
            {
                yield return $"cannot honour the stamp on {skipped.Field}";
            }
        }

        foreach (ChangeRule rule in type.ChangeRules.Where(rule => !write.Deletes && !rule.CanBeSql))
        {
            yield return $"cannot judge {rule.Declared} in SQL";
        }

        var newRows = new NewRowRules(type, Rules, write.FieldNames);
        foreach (MappedPath field in write.Fields.Concat(stamps?.Fields ?? []).Where(newRows.MayDependOn))
        {
            yield return $"cannot check the new rows, because a rule reads {field.Name}";
        }
    }

    private void RequireWritableFields(IEntityType entity, ProtectedType[] types)
    {
        foreach (ProtectedType type in types)
        {
            foreach (string field in write.FieldNames)
            {
                if (type.Rules.OnField(RuleKind.WritableIf, field).Any())
                {
                    scope.Parameters.Require(
                        entity.ClrType,
                        actor => type.Policy.FieldGate(field, actor, RuleKind.WritableIf) == true,
                        write.Refusal($"cannot honour the field rule on {field}"));
                }
            }
        }
    }
}
