namespace Behalf.Agreement.Tests.Generated;

/// <summary>The queries and bulk writes on one type, for code that does not know which.</summary>
internal interface IQueries
{
    List<Row> All(DbContext db, string? include = null);

    List<Row> WithIds(DbContext db, int[] ids);

    List<Row> FromSql(DbContext db, string sql);

    List<int> AllowedIds(DbContext db, Access access);

    /// <summary>
    /// Makes a bulk write on the rows with the given ids or, without any, on those that the write names.
    /// </summary>
    Task<int> WriteAsync(DbContext db, BulkWrite write, int[]? ids = null);
}

internal sealed class Queries<TRow> : IQueries
    where TRow : Row
{
    public List<Row> All(DbContext db, string? include = null) =>
        [.. include is null ? Rows(db) : Rows(db).Include(include)];

    public List<Row> WithIds(DbContext db, int[] ids) => [.. Rows(db).Where(row => ids.Contains(row.Id))];

    public List<Row> FromSql(DbContext db, string sql) => [.. db.Set<TRow>().FromSqlRaw(sql).IgnoreQueryFilters()];

    public List<int> AllowedIds(DbContext db, Access access) => [.. Rows(db).AllowedTo(access).Select(row => row.Id)];

    public Task<int> WriteAsync(DbContext db, BulkWrite write, int[]? ids = null)
    {
        int size = write.Size;
        IQueryable<TRow> rows = ids is null
            ? Rows(db).Where(row => row.Size == size)
            : Rows(db).Where(row => ids.Contains(row.Id));
        return write.Call switch
        {
            BulkCall.UpdateEach => db.UpdateEachAsync(rows, row => Fields.Set(db, row, write.Field, write.Value)),
            BulkCall.DeleteEach => db.DeleteEachAsync(rows),
            BulkCall.ExecuteDelete => rows.ExecuteDeleteAsync(),
            _ when write.Field == "Rank" =>
                rows.ExecuteUpdateAsync(set => set.SetProperty(row => row.Rank, (int?)write.Value)),
            _ when write.Field == "Hits" =>
                rows.ExecuteUpdateAsync(set => set.SetProperty(row => row.Hits, (int?)write.Value)),
            _ => rows.ExecuteUpdateAsync(set => set.SetProperty(row => row.OwnerId, (int?)write.Value)),
        };
    }

    // The app's filter is left to the rules and the checks of a save, which must see past it.
    private static IQueryable<TRow> Rows(DbContext db) => db.Set<TRow>().IgnoreQueryFilters();
}
