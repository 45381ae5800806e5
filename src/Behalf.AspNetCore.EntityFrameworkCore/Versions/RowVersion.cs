using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.EntityFrameworkCore.Versions;

/// <summary>
/// A row's version is a hash of the values that the actor can see. So it needs no column, and tells nothing of a hidden
/// one.
/// </summary>
internal sealed class RowVersion(DbContext db, HttpContext http, InputList input, Relation[] relations)
{
    public const string FormField = "_version";
    public const string Conflict =
        "Someone else changed this while you were working on it. Look at it again, then send your change once more.";

    private FieldVisibility Visibility => field ??= http.RequestServices.GetRequiredService<FieldVisibility>();

    /// <summary>The version for an ETag. It covers every value that JSON can show.</summary>
    public string ForTag(object row) => Hash(row, everything: true, ItemsIn(row));

    /// <summary>
    /// The version for a form. It covers what a form can overwrite, so that a job that fills in other fields causes no
    /// conflict.
    /// </summary>
    public string ForForm(object row) => Hash(row, everything: input.Apply is not null, ItemsIn(row));

    public bool Matches(object row, string[] expected) =>
        Matches(row, ItemsIn(row), expected);

    public static int StatusOfConflict(HttpContext http) =>
        http.Request.Headers.IfMatch.Count > 0
            ? StatusCodes.Status412PreconditionFailed
            : StatusCodes.Status409Conflict;

    /// <summary>
    /// The versions of which the client expects one, from <c>If-Match</c> or from a form that has been read. Null if it
    /// expects none in particular.
    /// </summary>
    public static string[]? Expected(HttpContext http)
    {
        if (http.Request.Headers.IfMatch is { Count: > 0 } header)
        {
            // A header that cannot be read matches nothing. A weak tag counts, because proxies weaken the tags of what
            // they compress.
            if (!EntityTagHeaderValue.TryParseList(header, out IList<EntityTagHeaderValue>? tags))
            {
                return [];
            }

            return tags.Contains(EntityTagHeaderValue.Any)
                ? null
                : [.. tags.Select(EntityTags.VersionIn)];
        }

        return http.Features.Get<IFormFeature>()?.Form?[FormField].ToString() is [_, ..] version ? [version] : null;
    }

    /// <summary>
    /// Saves if the stored row still has an expected version. The row is held from the comparison until the commit.
    /// </summary>
    public async Task SaveIfCurrentAsync<TRow>(TRow row, string[] expected, CancellationToken cancellationToken)
        where TRow : class
    {
        EntityEntry<TRow> entry = db.Entry(row);
        IKey key = entry.Metadata.FindPrimaryKey()!;
        object[] values = [.. key.Properties.Select(part => entry.Property(part).OriginalValue!)];
        IQueryable<TRow> stored = key.Properties.Index()
            .Aggregate(
                db.Set<TRow>().AsNoTracking().IgnoreQueryFilters(),
                (rows, part) => rows.WhereEqual(part.Item, values[part.Index]));
        bool written = false;
        await db.Database.CreateExecutionStrategy().ExecuteAsync(() =>
            Atomic.RunAsync(new(db, Async: true, cancellationToken), "behalf_version", CompareAndSaveAsync));

        async Task<int> CompareAndSaveAsync()
        {
            await RowLocks.TakeAsync(new(db, Async: true, cancellationToken), entry.Metadata, [new(key, values)]);

            // After a commit that failed, the context believes that it has saved. A retry would write nothing and
            // report success.
            if (written
                || await stored.SingleOrDefaultAsync(cancellationToken) is not { } now
                || !Matches(now, await StoredItemsAsync(entry, now, cancellationToken), expected))
            {
                throw new DbUpdateConcurrencyException(Conflict);
            }

            int count = await db.SaveChangesAsync(cancellationToken);
            written = true;
            return count;
        }
    }

    private bool Matches(object row, List<object>[] items, string[] expected) =>
        expected.Contains(
            Hash(row, everything: http.Request.Headers.IfMatch.Count > 0 || input.Apply is not null, items));

    private List<object>[] ItemsIn(object row) => Array.ConvertAll(relations, relation => relation.ItemsIn(row));

    private async Task<List<object>[]> StoredItemsAsync(
        EntityEntry tracked, object stored, CancellationToken cancellationToken)
    {
        List<object>[] items = ItemsIn(stored);
        foreach ((int index, Relation relation) in relations.Index().Where(each => each.Item.IsSeparate))
        {
            items[index] = await tracked.Collection(relation.Path).Query().ListAsync(tracked: false, cancellationToken);
        }

        return items;
    }

    private string Hash(object row, bool everything, List<object>[] items)
    {
        List<string?> values = [.. ValuesOf(row, db.Model.FindRuntimeEntityType(row.GetType())!, input, everything)];
        foreach ((Relation relation, List<object> held) in relations.Zip(items))
        {
            if (Visibility.CanRead(row, relation.Path))
            {
                IEnumerable<string> texts = held.Select(item => JsonSerializer.Serialize<string?[]>(
                    [
                        relation.KeyOf(item),
                        .. relation.Item is { } part ? ValuesOf(item, relation.ItemType, part, everything) : [],
                    ]));

                // Only a document keeps its items in order.
                values.Add(
                    string.Concat(relation.ItemType.IsMappedToJson() ? texts : texts.Order(StringComparer.Ordinal)));
            }
        }

        byte[] hash = SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(values));
        return $"1.{Base64Url.EncodeToString(hash.AsSpan(0, 15))}";
    }

    private IEnumerable<string?> ValuesOf(object row, ITypeBase type, InputList open, bool everything)
    {
        JsonSerializerOptions json = http.RequestServices.GetRequiredService<AppJson>().Options;
        return StoredField.Of(type)
            .Where(field =>
                open.Fields.Any(listed => listed.Path == field.Path)
                || (everything && JsonNames.Along(json, type.ClrType, field.Path) is not null))
            .Where(field => Visibility.CanRead(row, field.Path))
            .Select(field => ValueText.Of(field.Property, field.ValueIn(row), Dialect.Of(db)));
    }
}
