using System.Text.Json;
using Behalf.AspNetCore.Output.Fields;
using Behalf.Decisions;
using Behalf.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>
/// What OData's own writer needs beyond any other serializer. Behalf knows that library only by its names.
/// </summary>
internal static class ODataGuard
{
    private const string Library = "Microsoft.AspNetCore.OData";
    private const string Values = $"{Library}.Formatter.Value";

    public static bool IsODatas(object? part) =>
        part?.GetType().Namespace?.StartsWith(Library, StringComparison.Ordinal) == true;

    /// <summary>The result of a minimal API, unless OData would write a hidden field of it.</summary>
    public static async ValueTask<object?> CheckedAsync(object? result, HiddenFieldSearch search, HttpContext http)
    {
        if (Call(result, $"{Library}.Results.IODataResult", "get_Value") is not { } value)
        {
            return result;
        }

        object rows = LazyRows.AreDoubtful(value, search)
            ? await LazyRows.ReadAsync(value, http.RequestAborted)
            : value;
        search.RefuseHiddenIn(rows, result!.GetType());
        RefuseForbiddenNull(rows, search, http);
        return rows == value ? result : Activator.CreateInstance(result.GetType(), rows);
    }

    /// <summary>
    /// A hidden field that <c>$select</c> names is null. Where OData's model says that it cannot be, OData would find
    /// out halfway through the response, and break the connection.
    /// </summary>
    public static void RefuseForbiddenNull(object? value, HiddenFieldSearch search, HttpContext http)
    {
        if (search.FindIn(value, HasForbiddenNull) is { } field)
        {
            const string Cause = "it is hidden, and OData's model does not let it be null.";
            throw http.RequestServices.GetRequiredService<ActorTelemetry>()
                .Refused(new(field.RowType, Access.Read, field.Path, rule: null, isHidden: false, Cause));
        }
    }

    private static bool HasForbiddenNull(HiddenField field, object value)
    {
        Type type = value.GetType();
        if (type.GenericTypeArguments is not [var row]
            || !field.Concerns(row)
            || type.GetInterface($"{Values}.IEdmStructuredObject") is not { } structured)
        {
            return false;
        }

        object? declared = Call(value, $"{Values}.IEdmObject", "GetEdmType");
        object? definition = Call(declared, "IEdmTypeReference", "get_Definition");
        bool IsForbiddenNull(string name)
        {
            object? property = Call(definition, "IEdmStructuredType", "FindProperty", name);
            object?[] nameAndValue = [name, null];
            return Call(Call(property, "IEdmProperty", "get_Type"), "IEdmTypeReference", "get_IsNullable") is false
                && structured.GetMethod("TryGetPropertyValue")?.Invoke(value, nameAndValue) is true
                && nameAndValue[1] is null;
        }

        string member = field.Path.Split('.')[0];
        return IsForbiddenNull(member) || IsForbiddenNull(JsonNamingPolicy.CamelCase.ConvertName(member));
    }

    private static object? Call(object? target, string contract, string method, params object[] arguments) =>
        target?.GetType().GetInterface(contract)?.GetMethod(method)?.Invoke(target, arguments);
}
