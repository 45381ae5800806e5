using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Questions about an entity type's place in the model.</summary>
internal static class EntityTypes
{
    /// <summary>The entity that owns this one, at any depth, or the type itself if it is not owned.</summary>
    public static IEntityType RootOwner(this IEntityType entity) =>
        entity.FindOwnership() is { } ownership ? ownership.PrincipalEntityType.RootOwner() : entity;

    /// <summary>The root of the hierarchy whose rows hold this type's values.</summary>
    public static IEntityType Family(this IEntityType entity) => entity.RootOwner().GetRootType();

    /// <summary>The foreign keys by which this type shares a table's row with a principal.</summary>
    public static IEnumerable<IForeignKey> RowSharingKeys(this IEntityType entity) =>
        entity.GetTableMappings().SelectMany(mapping => mapping.Table.GetRowInternalForeignKeys(entity)).Distinct();

    /// <summary>
    /// Whether a query for this type reads a view, a function or SQL in place of the table that a save writes.
    /// </summary>
    public static bool IsQueriedElsewhere(this IEntityType entity) =>
        entity.GetViewMappings().Any()
        || entity.GetSqlQueryMappings().Any()
        || entity.GetFunctionMappings().Any(mapping => mapping.IsDefaultFunctionMapping);

    public static bool KeepsOriginalValues(this IEntityType entity) =>
        entity.GetChangeTrackingStrategy() is ChangeTrackingStrategy.Snapshot
            or ChangeTrackingStrategy.ChangedNotifications
            or ChangeTrackingStrategy.ChangingAndChangedNotificationsWithOriginalValues;

    /// <summary>Whether an update goes to a stored procedure, which is given every value, changed or not.</summary>
    public static bool UpdatesEveryColumn(this IEntityType entity) => entity.GetUpdateStoredProcedureMappings().Any();

    public static bool HasWriteLogic(this IEntityType entity) =>
        entity.GetAllBaseTypesInclusive().Any(type => type.GetDeclaredTriggers().Any())
        || entity.GetTableMappings().Any(UsesProcedure);

    private static bool UsesProcedure(ITableMapping mapping) =>
        (mapping.InsertStoredProcedureMapping
            ?? mapping.UpdateStoredProcedureMapping
            ?? mapping.DeleteStoredProcedureMapping) is not null;
}
