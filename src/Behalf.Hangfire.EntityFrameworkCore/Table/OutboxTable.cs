using System.Data;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Hangfire.EntityFrameworkCore.Table;

/// <summary>The names and column types that one model gives to the outbox.</summary>
internal sealed class OutboxTable
{
    private static readonly ConditionalWeakTable<IEntityType, OutboxTable> ByEntity = [];

    private readonly IEntityType _entity;
    private readonly ISqlGenerationHelper _sql;

    private OutboxTable(IEntityType entity, DbContext db)
    {
        (_entity, _sql) = (entity, db.GetService<ISqlGenerationHelper>());
        Name = _sql.DelimitIdentifier(entity.GetTableName()!, entity.GetSchema());
        Isolation = Dialect.Of(db).Isolation;
    }

    /// <summary>The table's name, as SQL.</summary>
    public string Name { get; }

    public IsolationLevel Isolation { get; }

    public ISqlGenerationHelper Sql => _sql;

    public IEntityType Entity => _entity;

    /// <summary>Null if the context has no outbox.</summary>
    public static OutboxTable? Find(DbContext db) => db.Model.FindEntityType(typeof(OutboxRecord)) is { } entity
        ? ByEntity.GetOrAdd(entity, static (entity, db) => new(entity, db), db)
        : null;

    public static OutboxTable Of(DbContext db) => Find(db)
        ?? throw new InvalidOperationException(
            $"{db.GetType().Name} has no job outbox. "
            + "Call modelBuilder.UseJobOutbox() in OnModelCreating, and add a migration.");

    /// <summary>The column of one of <see cref="OutboxRecord"/>'s properties, as SQL.</summary>
    public string Column(string property) =>
        _sql.DelimitIdentifier(_entity.GetProperty(property).GetTableColumnMappings().First().Column.Name);
}
