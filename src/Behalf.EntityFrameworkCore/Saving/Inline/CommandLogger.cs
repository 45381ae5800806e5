using System.Data.Common;
using System.Diagnostics;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Diagnostics.Internal;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

#pragma warning disable EF1001 // EF Core has no public way to leave one failure out of its log.

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>
/// EF Core's log of commands, less the statements that gave way to a lock. The locked route repeats those, so they are
/// no error of the app's. Interceptors and diagnostic listeners still learn of them.
/// </summary>
internal sealed class CommandLogger(
    ILoggerFactory loggers,
    ILoggingOptions logging,
    DiagnosticSource source,
    LoggingDefinitions definitions,
    IDbContextLogger simpleLog,
    IDbContextOptions options,
    IInterceptors interceptors)
    : RelationalCommandDiagnosticsLogger(loggers, logging, source, definitions, simpleLog, options, interceptors)
{
    private bool _isSilent;

    public override ILogger Logger => _isSilent ? NullLogger.Instance : base.Logger;

    public override IDbContextLogger DbContextLogger => _isSilent ? new NullDbContextLogger() : base.DbContextLogger;

    public override void CommandError(
        IRelationalConnection connection,
        DbCommand command,
        string logCommandText,
        DbContext? context,
        DbCommandMethod executeMethod,
        Guid commandId,
        Guid connectionId,
        Exception exception,
        DateTimeOffset startTime,
        TimeSpan duration,
        CommandSource commandSource)
    {
        _isSilent = GaveWay(command, context, exception);
        try
        {
            base.CommandError(
                connection, command, logCommandText, context, executeMethod, commandId, connectionId, exception,
                startTime, duration, commandSource);
        }
        finally
        {
            _isSilent = false;
        }
    }

    public override Task CommandErrorAsync(
        IRelationalConnection connection,
        DbCommand command,
        string logCommandText,
        DbContext? context,
        DbCommandMethod executeMethod,
        Guid commandId,
        Guid connectionId,
        Exception exception,
        DateTimeOffset startTime,
        TimeSpan duration,
        CommandSource commandSource,
        CancellationToken cancellationToken = default)
    {
        _isSilent = GaveWay(command, context, exception);
        try
        {
            return base.CommandErrorAsync(
                connection, command, logCommandText, context, executeMethod, commandId, connectionId, exception,
                startTime, duration, commandSource, cancellationToken);
        }
        finally
        {
            _isSilent = false;
        }
    }

    private static bool GaveWay(DbCommand command, DbContext? context, Exception exception) =>
        context is not null
        && exception is DbException failure
        && Dialect.Of(context).Inline is var database
        && database.GaveWay(failure)
        && command.CommandText.Contains(database.Opening, StringComparison.Ordinal);
}
