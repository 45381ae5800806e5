using System.Data.Common;
using System.Globalization;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Hangfire.EntityFrameworkCore.Table;

/// <summary>
/// Runs statements in turn on an open connection, with parameters that are sent as a save sends them.
/// </summary>
internal sealed class OutboxCommand(OutboxTable table, DbConnection connection) : IDisposable
{
    private readonly DbCommand _command = connection.CreateCommand();

    public string Id(long id) => Parameter(nameof(OutboxRecord.Id), id);

    public string Time(DateTime? time) => Parameter(nameof(OutboxRecord.HeldUntil), time);

    public string Token(Claim claim) => Parameter(nameof(OutboxRecord.HeldBy), claim.Token);

    public async Task<DbTransaction> BeginAsync() =>
        _command.Transaction = await connection.BeginTransactionAsync(table.Isolation).ConfigureAwait(false);

    public async Task<int> ExecuteAsync(string sql)
    {
        _command.CommandText = sql;
        int rows = await _command.ExecuteNonQueryAsync().ConfigureAwait(false);
        _command.Parameters.Clear();
        return rows;
    }

    public async Task<List<T>> ReadAsync<T>(string sql, Func<DbDataReader, T> read)
    {
        _command.CommandText = sql;
        List<T> rows = [];
        using (DbDataReader reader = await _command.ExecuteReaderAsync().ConfigureAwait(false))
        {
            while (await reader.ReadAsync().ConfigureAwait(false))
            {
                rows.Add(read(reader));
            }
        }

        _command.Parameters.Clear();
        return rows;
    }

    public void Dispose() => _command.Dispose();

    /// <summary>Adds a parameter with the type of a property's column, and returns its placeholder.</summary>
    private string Parameter(string property, object? value)
    {
        string name = string.Create(CultureInfo.InvariantCulture, $"p{_command.Parameters.Count}");
        _command.Parameters.Add(table.Entity.GetProperty(property).GetRelationalTypeMapping()
            .CreateParameter(_command, table.Sql.GenerateParameterName(name), value));
        return table.Sql.GenerateParameterNamePlaceholder(name);
    }
}
