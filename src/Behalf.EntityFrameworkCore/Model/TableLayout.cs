using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>How the rows of one entity type lie in tables.</summary>
internal sealed class TableLayout
{
    private readonly HashSet<IProperty> _aliased;

    public TableLayout(IEntityType entity)
    {
        ITableMapping[] mappings = [.. entity.GetTableMappings()];
        Tables = [.. mappings.Select(mapping => mapping.Table).Distinct()];
        UpdatesEveryColumn = entity.UpdatesEveryColumn();
        HasWriteLogic = entity.HasWriteLogic();
        SharesRowWithPrincipal = entity.RowSharingKeys().Any();
        MayLeaveNoRow = SharesRowWithPrincipal && Tables.Any(table => table.IsOptional(entity));

        bool hasRelatives = entity.GetRootType().GetConcreteDerivedTypesInclusive().Skip(1).Any();
        string? strategy = entity.GetRootType().GetMappingStrategy();
        KeysMayRepeatAcrossTables = hasRelatives && strategy == RelationalAnnotationNames.TpcMappingStrategy;
        IsInOneTableWithItsType =
            Tables.Length == 1 && strategy is null or RelationalAnnotationNames.TphMappingStrategy;
        HasOwnedTables = MappedPath.AllOf(entity).SelectMany(path => path.Steps).OfType<INavigation>()
            .Any(owned => owned.TargetEntityType.GetTableMappings().Any(mapping => !Tables.Contains(mapping.Table)));
        _aliased = [.. entity.GetFlattenedProperties().Where(property => IsMappedTwice(property, entity))];
    }

    public ITable[] Tables { get; }

    /// <summary>Whether one table holds the whole row, and alone tells which type it is.</summary>
    public bool IsInOneTableWithItsType { get; }

    /// <summary>
    /// Whether the model declares a trigger or a stored procedure, which may store other than it is given.
    /// </summary>
    public bool HasWriteLogic { get; }

    public bool UpdatesEveryColumn { get; }

    /// <summary>Whether some of its owned members are rows of other tables.</summary>
    public bool HasOwnedTables { get; }

    /// <summary>Whether it is a dependent in its principal's table, so that adding one can overwrite another.</summary>
    public bool SharesRowWithPrincipal { get; }

    /// <summary>Whether it is an optional dependent, which does not exist while its columns are null.</summary>
    public bool MayLeaveNoRow { get; }

    /// <summary>
    /// Whether its hierarchy has a table for each concrete type, where no constraint keeps keys apart.
    /// </summary>
    public bool KeysMayRepeatAcrossTables { get; }

    /// <summary>Whether another property of the same row writes this one's column too.</summary>
    public bool IsAliased(Column column) => _aliased.Contains(column.Property);

    private static bool IsMappedTwice(IProperty property, IEntityType entity)
    {
        // Types on different branches of a hierarchy may share a column, but never a row.
        bool IsOfSameRow(IProperty other)
        {
            IEntityType owner = other.DeclaringType.ContainingEntityType.RootOwner();
            return owner.GetRootType() != entity.GetRootType() || owner.IsAssignableFrom(entity);
        }

        return !property.IsPrimaryKey() && property.GetTableColumnMappings()
            .SelectMany(mapping => mapping.Column.PropertyMappings)
            .Any(mapping => mapping.Property != property && IsOfSameRow(mapping.Property));
    }
}
