using System.Data.Common;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>What columns can hold, so that a value that does not fit gets an answer and not a 500.</summary>
internal static class StoredValues
{
    /// <summary>The same moment in the form that the column takes. Npgsql refuses any other.</summary>
    public static object Fit(object value, IProperty? column) => (value, column?.GetRelationalTypeMapping().StoreType) switch
    {
        (DateTime time, { } type) when type.EndsWith("without time zone", StringComparison.Ordinal) || type == "timestamp" =>
            DateTime.SpecifyKind(time, DateTimeKind.Unspecified),
        (DateTimeOffset time, var type) when type?.StartsWith("timestamp", StringComparison.Ordinal) != false => time.ToUniversalTime(),
        _ => value,
    };

    /// <summary>Why the column cannot hold the value, or null if it can.</summary>
    public static string? Problem(DbContext db, object? value, IProperty column) => value switch
    {
        string text when text.Length > column.GetMaxLength() && column.GetMaxLength() > 0 => $"may be at most {column.GetMaxLength()} characters long",
        string text when db.Database.IsPostgres() && text.Contains('\0', StringComparison.Ordinal) => "cannot hold a null character",
        _ => null,
    };

    /// <summary>The answer to a save that the database refused because of its data, or null for any other failure.</summary>
    public static (int Status, string Message)? Refusal(DbUpdateException failure) => failure switch
    {
        DbUpdateConcurrencyException => (StatusCodes.Status409Conflict, RowVersion.Conflict),
        { InnerException: DbException cause } when cause.SqlState is ['2', '3', ..] || cause.Message.StartsWith("SQLite Error 19:", StringComparison.Ordinal) =>
            (StatusCodes.Status409Conflict, "The change conflicts with other data: a value is taken or missing, or the row is still in use."),
        { InnerException: DbException { SqlState: ['2', '2', ..] } } => (StatusCodes.Status422UnprocessableEntity, "A value is too long or too large to store."),
        _ => null,
    };
}
