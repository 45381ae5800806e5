using System.Globalization;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Views.Lists;

/// <summary>The address of this page with another query.</summary>
internal static class ListAddress
{
    /// <summary>One parameter changed. A change to any other than the page starts again from the first page.</summary>
    public static string With(this HttpRequest request, string name, object value)
    {
        var query = request.Query.ToDictionary(StringComparer.OrdinalIgnoreCase);
        query.Remove(ListParameters.Page);
        query[name] = Convert.ToString(value, CultureInfo.InvariantCulture);
        return request.PathBase + request.Path + QueryString.Create(query);
    }
}
