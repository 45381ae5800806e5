using System.Linq.Expressions;
using Behalf.Decisions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.EntityFrameworkCore.Tracking;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>Makes the changes in a context that bring a row back to a past state. The caller saves them.</summary>
internal sealed class Reverter(DbCall call, PastState past)
{
    private readonly ObjectBuilder _builder = new(call.Db);

    private DbContext Db => call.Db;

    private ProtectedType Type => past.Type;

    private PastValues Values => past.Values;

    private string Name => Type.Entity.ShortName();

    /// <summary>
    /// The row that has the key now, tracked, or else a new one with the past values, not yet tracked.
    /// </summary>
    public async Task<object> FindOrCreateAsync()
    {
        if (!past.WasCreated)
        {
            throw new InvalidOperationException(
                $"The {Name} did not exist yet at that entry. Choose a later one, or delete it.");
        }

        if (past.Stored is not { } stored)
        {
            RefuseUnknown(Type.Columns.Where(IsNeededToRestore).Select(column => column.Path), "restored");
            RefuseUnknown(NeededIn(Type.Embedded), "restored");
            return _builder.Create(Type.Entity, Values);
        }

        Expression byKey = RuleMarkers.Where(
            new EntityQueryRootExpression(Db.GetService<IAsyncQueryProvider>(), past.Key.Key.DeclaringEntityType),
            row => KeyMatch.Is(row, past.Key.Key.Properties, past.Key));
        var query = (IQueryable<object>)Db.GetService<IAsyncQueryProvider>().CreateQuery(byKey);

        // The app's filter may hide a row that is soft-deleted.
        if (await call.ToListAsync(query.IgnoreQueryFilters().AsTracking()).ConfigureAwait(false) is not [var found])
        {
            throw PolicyHost.Of(Db).Telemetry
                .Refused(
                    new AccessDeniedException(Type.Entity.ClrType, Access.Update, null, rule: null, isHidden: true));
        }

        if (past.IsReplaced)
        {
            throw new InvalidOperationException(
                $"That {Name} was deleted, and another row has its key now. Take the old one from AsOfAsync, and "
                + "add it under a new key or copy its values yourself.");
        }

        return stored.Type == Type
            ? found
            : throw new InvalidOperationException(
                $"The row was a {Name} then, and is a {stored.Type.Entity.ShortName()} now. Change its type first.");
    }

    /// <summary>Gives the row from <see cref="FindOrCreateAsync"/> its past values.</summary>
    public void Apply(object row)
    {
        if (past.Stored is { } stored)
        {
            Revert(Db.Entry(row), stored);
        }
        else
        {
            Restore(Db.Add(row));
        }

        SetShadowsOfMembers(row);
        EntityEntry[] changed = [.. Db.ChangeTracker.Entries().Where(entry => entry.State != EntityState.Unchanged)];
        RefuseSideEffects(row, changed);
        TrackerGuard.KeepAsGiven(Db, changed.Where(entry => entry.State == EntityState.Added).SelectMany(WithDefaults));
    }

    private bool IsNeededToRestore(Column column) =>
        !column.Property.IsNullable
        && !column.IsSetByDatabaseOnUpdate
        && column.Property.GetBeforeSaveBehavior() == PropertySaveBehavior.Save
        && !Type.Stamps.Any(stamp => stamp.Column == column && (stamp.IsTime || Current.State != ActorState.System));

    /// <summary>
    /// The required values of the members that were there, and each collection, which is not simply empty.
    /// </summary>
    private IEnumerable<string> NeededIn(IEnumerable<EmbeddedField> fields) =>
        from field in fields
        where field.Member is IProperty { IsNullable: false } || field.Member.IsCollection
        where Values.HadHolderOf(field)
        select field.Path;

    private void RefuseUnknown(IEnumerable<string> needed, string outcome)
    {
        string unknown = string.Join(", ", needed.Where(path => !Values.Knows(path)));
        if (unknown.Length > 0)
        {
            throw new InvalidOperationException(
                $"The {Name} cannot be {outcome} without {unknown}, which history does not hold or the actor may not "
                + "see. Take the row from AsOfAsync, fill in what is unknown, and save it yourself.");
        }
    }

    private void Restore(EntityEntry entry)
    {
        foreach (Column column in Type.Columns.Where(column =>
            column.Property.IsShadowProperty() && Values.Knows(column.Path)))
        {
            entry.Property(column.Property).CurrentValue = Values.ValueOf(column.Path);
        }
    }

    /// <summary>
    /// EF Core takes a value such as false for none, and would let the column's default stand in for it.
    /// </summary>
    private IEnumerable<(EntityEntry, IProperty)> WithDefaults(EntityEntry added) => added.Metadata
        .GetFlattenedProperties()
        .Where(property => property.ValueGenerated == ValueGenerated.OnAdd && !property.IsKey())
        .Where(property => !property.DeclaringType.IsMappedToJson())
        .Except(Type.Columns.Where(column => !Values.Knows(column.Path) || Type.IsStamped(column))
            .Select(column => column.Property))
        .Select(property => (added, property));

    /// <summary>
    /// When a row takes back its place in a one-to-one relation, EF Core clears or deletes the tracked row that has it.
    /// </summary>
    private void RefuseSideEffects(object row, EntityEntry[] changed)
    {
        if (Array.Find(changed, entry => !entry.Metadata.IsOwned() && !ReferenceEquals(entry.Entity, row)) is { } other)
        {
            throw new InvalidOperationException(
                $"The {Name} cannot go back without changing another row, a {other.Metadata.ShortName()}. "
                + "Change that one first.");
        }
    }

    private void Revert(EntityEntry entry, StoredRow stored)
    {
        string[] embedded = [.. Type.Embedded.Where(field => Differs(field, stored)).Select(field => field.Path)];
        Column[] columns = [.. Type.Columns.Where(column => IsReverted(column, stored))];
        RefuseStale(entry.Entity, stored, embedded);

        // A column may lie in a complex value, which must be copied before it is changed.
        string[] changing = [.. embedded, .. columns.Select(column => column.Path)];
        var members = new MemberReverter(
            _builder,
            differs: path => changing.Any(field => FieldPath.Contains(path, field)),
            refuseUnlessKnown: (member, comes) =>
            {
                EmbeddedField[] inside = [.. Type.Embedded.Where(field => FieldPath.Contains(member, field.Path))];
                RefuseUnknown(comes ? NeededIn(inside) : inside.Select(field => field.Path), "reverted");
            });
        members.Revert(entry.Entity, Type.Entity, Values);
        Db.ChangeTracker.DetectChanges();
        members.Added.ForEach(item => Db.Entry(item).State = EntityState.Added);

        foreach (Column column in columns)
        {
            PropertyEntry property = entry.Property(column.Property);
            property.CurrentValue = Values.ValueOf(column.Path);

            // The tracked object may hold this value already, while the database holds another.
            property.IsModified = true;
        }

        Db.ChangeTracker.DetectChanges();
    }

    /// <summary>Stamps and versions move on, as with any other change.</summary>
    private bool IsReverted(Column column, StoredRow stored) =>
        Values.Knows(column.Path)
        && !column.Same(Values.ValueOf(column.Path), stored[column])
        && !Type.IsStamped(column)
        && !column.IsSetByDatabaseOnUpdate
        && !VersionTokens.IsVersion(column)
        && column.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Save;

    private bool Differs(EmbeddedField field, StoredRow stored) =>
        Values.Knows(field.Path) && Values.TextOf(field.Path) != stored.TextOf(field);

    private void RefuseStale(object row, StoredRow stored, string[] toChange)
    {
        if (Type.Embedded.Any(field =>
            toChange.Contains(field.Path) && field.IsShownByObject && field.TextIn(row) != stored.TextOf(field)))
        {
            throw new DbUpdateConcurrencyException(
                $"The {Name} has changed since this context loaded it. Revert it through a new context.");
        }
    }

    private void SetShadowsOfMembers(object row)
    {
        foreach (EmbeddedField field in Type.Embedded.Where(field =>
            !field.IsShownByObject && Values.Knows(field.Path)))
        {
            if (field.Member is IProperty { DeclaringType: IEntityType } property
                && field.Steps.SkipLast(1).Aggregate((object?)row, MappedPath.ValueIn) is { } holder)
            {
                Db.Entry(holder).Property(property).CurrentValue = Values.ValueOf(field.Path);
            }
        }
    }
}
